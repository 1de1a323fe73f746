// The planner's changes to an order list: what they cost, what they load, and the file that releases them.

const PROCESSES = [["manufacture", "making"], ["remanufacture", "remaking"]];

// Where `value` lies among the rising `points`: the index before it, and the share of the way to
// the next. Beyond the last point, that share is above 1.
function between(points, value) {
  if (points.length < 2) return [0, 0];
  const i = Math.min(Math.max(points.findLastIndex((point) => point <= value), 0), points.length - 2);
  return [i, (value - points[i]) / (points[i + 1] - points[i])];
}

// Text that a spreadsheet would run as a formula gets an apostrophe, which Capstock takes off again.
function csvCell(text) {
  const guarded = /^[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

class Edits {
  // They are kept in the browser under `key`, which belongs to this very list.
  constructor(list, key) {
    Object.assign(this, { list, key, isKept: true });
    this.orders = new Map(list.items.map((order) => [order.item, order]));
    try {
      this.byItem = new Map(JSON.parse(localStorage.getItem(key)) ?? []);
    } catch {
      this.byItem = new Map();
      this.isKept = false;
    }
  }

  change(orders, changes) {
    for (const { item } of orders) this.byItem.set(item, { ...this.byItem.get(item), ...changes });
    this.#keep();
  }

  clear() {
    this.byItem.clear();
    this.#keep();
  }

  quantity(order, process) { return this.byItem.get(order.item)?.[process] ?? order[process] ?? 0; }
  isChanged(order) { return PROCESSES.some(([process]) => this.quantity(order, process) !== (order[process] ?? 0)); }
  hasOrder(order) { return PROCESSES.some(([process]) => this.quantity(order, process) > 0); }
  isApproved(order) { return Boolean(this.byItem.get(order.item)?.approved); }
  changed() { return [...this.byItem.keys()].map((item) => this.orders.get(item)).filter((order) => this.isChanged(order)); }
  approved() { return this.list.items.filter((order) => this.isApproved(order)); }

  extraCost(order) { return this.isChanged(order) ? this.#lookUp(order, "extra_costs") : 0; }
  risk(order) {
    return this.isChanged(order) ? Math.min(Math.max(this.#lookUp(order, "risks"), 0), 1) : order.stockout_probability ?? 0;
  }
  spend(order) {
    return (order.spend ?? 0) + this.#added(order, (terms) => [terms.setup_cost, terms.unit_cost]);
  }
  emissions(order) { return (order.emissions ?? 0) + this.#added(order, (terms) => [0, terms.emissions]); }

  // The hours that this period's orders take on `resource`.
  load(resource) {
    return resource.load[0] + sum(this.changed(), (order) => this.#added(order, (terms) =>
      terms.resource === resource.name ? [terms.setup_hours, terms.unit_hours] : []));
  }

  // What all the changes are expected to cost, with any overtime that they add or save.
  totalCost() {
    const overtime = (resource, load) => (resource.overtime_cost ?? 0) *
      Math.min(Math.max(load - (resource.hours?.[0] ?? Infinity), 0), resource.overtime_hours ?? 0);
    return sum(this.changed(), (order) => this.extraCost(order)) + sum(this.list.resources ?? [],
      (resource) => overtime(resource, this.load(resource)) - overtime(resource, resource.load[0]));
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
    return found.filter(Boolean);
  }

  // The rules and the hours that the changed orders break, in sentences.
  brokenLimits() {
    const overloaded = (this.list.resources ?? []).filter((resource) => resource.hours &&
      this.load(resource) > resource.hours[0] + (resource.overtime_hours ?? 0) + 0.01);
    return [...overloaded.map(({ name }) => `${name} has too few hours.`),
      ...this.approved().flatMap((order) => this.faults(order).map((fault) => `${order.item}: ${fault}`))];
  }

  // The approved orders, as `capstock plan --set` and `capstock erp push` read them.
  csv() {
    const rows = this.approved().map((order) => [csvCell(order.item), this.list.date,
      ...PROCESSES.map(([process]) => this.quantity(order, process)), order.version ?? 0,
      order.schedule.manufacture_lead_time ?? 0, order.schedule.remanufacture_lead_time ?? 0, this.list.period,
      csvCell(order.supplier ?? "")]);
    return ["\ufeffitem,date,manufacture,remanufacture,version,lead_time,remanufacture_lead_time,period,supplier",
      ...rows.map((row) => row.join(",")), ""].join("\n");
  }

  // The units that today's orders take of a component, and those that there are for them.
  #componentUse(component) {
    const atOnce = component.schedule.manufacture_lead_time ? 0 : this.quantity(component, "manufacture");
    return [sum(component.parents, (link) => sum(PROCESSES, ([process]) =>
      (link[`for_${process}`] ?? 0) * this.quantity(this.orders.get(link.item), process))),
    (component.free_for_parents ?? 0) + atOnce];
  }

  #keep() {
    try {
      localStorage.setItem(this.key, JSON.stringify([...this.byItem]));
    } catch {
      this.isKept = false;
    }
    dispatchEvent(new Event("edit"));
  }

  // What the change adds to a figure that `ratesOf` a process gives as [for a set-up, for a unit].
  #added(order, ratesOf) {
    if (!this.isChanged(order)) return 0;
    return sum(PROCESSES, ([process, name]) => {
      const [setup = 0, each = 0] = ratesOf(pictureOf(order.item)[name] ?? {});
      const amount = (units) => units > 0 ? setup + each * units : 0;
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
