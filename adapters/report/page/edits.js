// The planner's changes to an order list: what they cost, what they load, and the file that releases them.

const PROCESSES = [["manufacture", "making"], ["remanufacture", "remaking"]];

// Where `value` lies among the rising `points`: the index before it, and the share of the way to
// the next. Beyond the last point, that share is above 1.
function between(points, value) {
  if (points.length < 2) return [0, 0];
  const i = Math.min(Math.max(points.findLastIndex((point) => point <= value), 0), points.length - 2);
  return [i, (value - points[i]) / (points[i + 1] - points[i])];
}

const priceAt = (terms, units) =>
  terms.break_prices?.[terms.break_quantities.findLastIndex((from) => from <= units)] ?? terms.unit_cost ?? 0;

// Text that a spreadsheet would run as a formula gets an apostrophe, which Capstock takes off again.
function csvCell(text) {
  const guarded = /^[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function download(name, rows) {
  const text = rows.map((row) => `${row.map((cell) => typeof cell === "string" ? csvCell(cell) : cell).join(",")}\n`);
  element("a", { download: name, href: URL.createObjectURL(new Blob(["\ufeff", ...text], { type: "text/csv" })) }).click();
}

// An item's entry may have a quantity for each process; `approved`, which is the two quantities as
// they were approved; and `listed`, which is the two that the list then had.
class Edits {
  #costs = new Map();

  // The browser keeps each entry by itself, under `key` and the item's code. So neither a second tab
  // nor a later page for the same period overwrites another item's.
  constructor(list, key) {
    Object.assign(this, { list, key: `${key} `, isKept: true, byItem: new Map() });
    this.orders = new Map(list.items.map((order) => [order.item, order]));
    this.#read();
    addEventListener("storage", () => this.#read());
  }

  entryOf(order) { return this.byItem.get(order.item); }
  change(order, changes) { this.set([order], () => ({ ...this.entryOf(order), ...changes, listed: listedOrder(order).slice(0, 2) })); }
  approve(orders, yes) {
    this.set(orders, (order) => ({ ...this.entryOf(order), approved: yes ? this.quantities(order) : undefined,
      listed: listedOrder(order).slice(0, 2) }));
  }
  clear() { this.set([...this.byItem.keys()].map((item) => ({ item })), () => undefined); }

  set(orders, entryOf) {
    for (const order of orders) {
      const entry = entryOf(order);
      if (entry) this.byItem.set(order.item, entry);
      else this.byItem.delete(order.item);
      try {
        if (entry) localStorage.setItem(this.key + order.item, JSON.stringify(entry));
        else localStorage.removeItem(this.key + order.item);
      } catch {
        this.isKept = false;
      }
    }
    dispatchEvent(new Event("edit"));
  }

  quantity(order, process) { return this.entryOf(order)?.[process] ?? order[process] ?? 0; }
  quantities(order) { return PROCESSES.map(([process]) => this.quantity(order, process)); }
  isChanged(order) { return PROCESSES.some(([process]) => this.quantity(order, process) !== (order[process] ?? 0)); }
  hasOrder(order) { return [...this.quantities(order), order.rush, order.buy_cores].some((units) => units > 0); }
  // An approval holds only for the quantities that were approved.
  isApproved(order) { return String(this.entryOf(order)?.approved) === String(this.quantities(order)); }
  changed() { return [...this.byItem.keys()].map((item) => this.orders.get(item)).filter((order) => order && this.isChanged(order)); }
  approved() { return this.list.items.filter((order) => this.isApproved(order)); }
  // The codes that were edited or approved on an earlier page, whose order for them was another.
  outdated() {
    return [...this.byItem].filter(([item, { listed, ...rest }]) => Object.values(rest).some((one) => one !== undefined) &&
      String(listed) !== String(this.orders.has(item) && listedOrder(this.orders.get(item)).slice(0, 2))).map(([item]) => item);
  }

  // What this one change costs the plant, if the other orders are fitted around it.
  extraCost(order) { return this.isChanged(order) ? this.#costOf([order], []) : 0; }
  // The same for all the changes, around which only the orders that are not approved are fitted.
  totalCost() { return this.#costOf(this.changed(), this.approved()); }
  risk(order) {
    return this.isChanged(order) ? Math.min(Math.max(this.#lookUp(order, "risks"), 0), 1) : order.stockout_probability ?? 0;
  }
  spend(order) {
    return (order.spend ?? 0) + this.#added(order, (terms, units) => [terms.setup_cost, priceAt(terms, units)]);
  }
  emissions(order) { return (order.emissions ?? 0) + this.#added(order, (terms) => [0, terms.emissions]); }

  // The hours that this period's orders take on `resource`.
  load(resource) { return resource.load[0] + sum(this.changed(), (order) => this.#hoursAdded(order, resource)); }

  isOverloaded(resource) {
    return Boolean(resource.hours) && this.load(resource) > resource.hours[0] + (resource.overtime_hours ?? 0) + 0.01;
  }

  // Why the changed order cannot be run as it stands, in sentences.
  faults(order) {
    if (!this.isChanged(order)) return [];
    const picture = pictureOf(order.item);
    const found = PROCESSES.flatMap(([process, name]) => {
      const [units, terms] = [this.quantity(order, process), picture[name]];
      if (units === 0 || !terms) return [];
      const lots = units / terms.lot_multiple;
      return [units < terms.min_lot && `The least lot is ${exactly(terms.min_lot)}.`,
        Math.abs(lots - Math.round(lots)) > 1e-6 && `Lots are multiples of ${exactly(terms.lot_multiple)}.`,
        units > terms.capacity && `The capacity is ${exactly(terms.capacity)}.`];
    });
    const sharing = !picture.shared_core ? [order] :
      this.list.items.filter((other) => pictureOf(other.item).shared_core === picture.shared_core);
    const taken = sum(sharing, (other) => this.quantity(other, "remanufacture"));
    if (taken > (order.cores ?? 0)) found.push(`That takes ${exactly(taken)} cores, and there are ${exactly(order.cores ?? 0)}.`);
    for (const { item } of order.components ?? []) {
      const [needed, free] = this.#componentUse(this.orders.get(item));
      if (needed > free + 1e-6) found.push(`The orders take ${exactly(needed)} of ${item}, and ${exactly(free)} are free.`);
    }
    for (const resource of (this.list.resources ?? []).filter((one) => this.#hoursAdded(order, one) > 0 && this.isOverloaded(one))) {
      const lacking = this.load(resource) - resource.hours[0] - (resource.overtime_hours ?? 0);
      found.push(`${resource.name} lacks ${roughly(lacking)} hours, unless other orders are cut.`);
    }
    return found.filter(Boolean);
  }

  // The rules and the hours that the changed orders break, in sentences.
  brokenLimits() {
    const overloaded = (this.list.resources ?? []).filter((resource) => this.isOverloaded(resource));
    return [...overloaded.map(({ name }) => `${name} has too few hours.`),
      ...this.approved().flatMap((order) => this.faults(order).map((fault) => `${order.item}: ${fault}`))];
  }

  // The approved orders, as `capstock plan --set` and `capstock erp push` read them.
  approvedRows() {
    return [["item", "date", "manufacture", "remanufacture", "version", "lead_time", "remanufacture_lead_time", "period",
      "supplier", "rush", "rush_supplier", "buy_cores"],
    ...this.approved().map((order) => [order.item, this.list.date, ...this.quantities(order), order.version ?? 0,
      order.schedule.manufacture_lead_time ?? 0, order.schedule.remanufacture_lead_time ?? 0, this.list.period,
      order.supplier ?? "", order.rush ?? 0, order.rush_supplier ?? "", order.buy_cores ?? 0])];
  }

  #costOf(changed, standing) {
    const fixed = new Map([...changed, ...standing].map((order) => [order.item, [...this.quantities(order), 0]]));
    const key = JSON.stringify([...fixed]);
    if (!this.#costs.has(key))
      this.#costs.set(key, sum(changed, (order) => this.#lookUp(order, "extra_costs")) + costToOthers(this.list, changed, fixed));
    return this.#costs.get(key);
  }

  #hoursAdded(order, resource) {
    return this.#added(order, (terms) => terms.resource === resource.name ? [terms.setup_hours, terms.unit_hours] : []);
  }

  // The units that today's orders take of a component, and those that there are for them.
  #componentUse(component) {
    const atOnce = component.schedule.manufacture_lead_time ? 0 : this.quantity(component, "manufacture");
    return [sum(component.parents, (link) => sum(PROCESSES, ([process]) =>
      (link[`for_${process}`] ?? 0) * this.quantity(this.orders.get(link.item), process))),
    (component.free_for_parents ?? 0) + atOnce];
  }

  #read() {
    try {
      this.byItem = new Map(Object.keys(localStorage).filter((name) => name.startsWith(this.key))
        .map((name) => [name.slice(this.key.length), JSON.parse(localStorage.getItem(name))]));
    } catch {
      this.isKept = false;
    }
    dispatchEvent(new Event("edit"));
  }

  // What the change adds to a figure that `ratesOf` a process gives as [for a set-up, for a unit].
  #added(order, ratesOf) {
    if (!this.isChanged(order)) return 0;
    return sum(PROCESSES, ([process, name]) => {
      const amount = (units) => {
        const [setup = 0, each = 0] = ratesOf(pictureOf(order.item)[name] ?? {}, units);
        return units > 0 ? setup + each * units : 0;
      };
      return amount(this.quantity(order, process)) - amount(order[process] ?? 0);
    });
  }

  // Interpolates one of the item's tables, which are by the quantity remade and then by that made.
  #lookUp(order, table) {
    const picture = pictureOf(order.item);
    const [[i, across], [j, up]] = PROCESSES.map(([process, name]) =>
      between(picture[name]?.quantities ?? [], this.quantity(order, process)));
    const at = (column, row) => picture[table][row * picture.making.quantities.length + column] ?? 0;
    const along = (row) => at(i, row) + across * (at(i + 1, row) - at(i, row));
    return along(j) + up * (along(j + 1) - along(j));
  }
}
