// The views of an order list in which the planner changes and approves orders.

// Content that is worked out anew after each edit.
function live(contentOf) {
  const node = element("span", { className: "live", refresh: () => node.replaceChildren(contentOf()) });
  node.refresh();
  return node;
}

addEventListener("edit", () => document.querySelectorAll(".live").forEach((node) => node.refresh()));

function quantityBox(edits, order, process) {
  const label = process === "remanufacture" ? "Remake" : order.bought ? "Buy" : "Make";
  const box = element("input", { type: "number", min: 0, max: 1e9, step: "any", className: "live",
    "aria-label": `${label} ${order.item}`,
    oninput() {
      if (box.reportValidity()) edits.change([order], { [process]: Number(box.value) });
    },
    onblur: () => box.refresh(),
    refresh() {
      const units = edits.quantity(order, process);
      if (document.activeElement !== box) box.value = units || "";
      box.classList.toggle("changed", units !== (order[process] ?? 0));
      box.title = `The list has ${exactly(order[process] ?? 0)}.`;
    } });
  box.refresh();
  return box;
}

function approvalBox(edits, order) {
  const box = element("input", { type: "checkbox", className: "live", "aria-label": `Approve ${order.item}`,
    onchange: () => edits.change([order], { approved: box.checked }),
    refresh() { box.checked = edits.isApproved(order); } });
  box.refresh();
  return box;
}

function changeText(edits, order) {
  if (!edits.isChanged(order)) return "";
  const faults = edits.faults(order);
  return element("span", { className: faults.length ? "wrong" : "" },
    [signed(edits.extraCost(order)), ...faults].join(" "));
}

function orderColumns(edits, remade, buying) {
  const { period } = edits.list;
  const field = (title, name, means) => ({ title, means, optional: true, value: (order) => order[name] });
  const changing = (title, value, show, means) => ({ title, means, value,
    show: (_, order) => live(() => show(value(order), order)) });
  const quantity = (title, process, has) => ({ title, value: (order) => edits.quantity(order, process),
    show: (_, order) => has(order) ? quantityBox(edits, order, process) : "" });
  const anyBought = edits.list.items.some((order) => order.bought);
  return [
    { title: "Item", text: true, value: (order) => order.item, show: itemLink },
    { ...field("Description", "description"), text: true },
    ...buying ? [{ ...field("Supplier", "supplier"), text: true }] : [],
    { title: "Approved", value: (order) => Number(edits.isApproved(order)), show: (_, order) => approvalBox(edits, order) },
    quantity(buying ? "Buy" : anyBought ? "Make or buy" : "Make", "manufacture", () => true),
    ...remade.size && !buying ? [quantity("Remake", "remanufacture", (order) => remade.has(order.item))] : [],
    changing("Extra cost", (order) => edits.extraCost(order), (_, order) => changeText(edits, order),
      "What your quantity is expected to cost in all, beyond the one in the list. It leaves out what the hours are worth to other items."),
    changing("Risk", (order) => edits.risk(order), percent,
      `The chance of running out before next ${period}'s order could arrive.`),
    changing("Spend", (order) => edits.spend(order), (spend) => spend ? whole(spend) : "",
      "The order's unit and set-up costs, without carbon."),
    { title: "On hand", value: (order) => order.on_hand ?? 0, show: exactly },
    field("Due", "on_order", "Open work and purchase orders."),
    field("Promised", "committed", "Owed to customers already."),
    field("Cores", "cores", "In stock, and perhaps shared with other items."),
    field("A core is worth", "core_value", "The most that you should pay for one more."),
    field("Forecast", "forecast", `The mean demand in a ${period}, until the next order could arrive.`),
    field("Cover", "cover_before", `For how many ${period}s the stock and what is due will last, without this order.`),
    field("Reorder point", "reorder_point", "With today's cores, the item orders once its stock and what is due, less what is promised, are this low. A full line may delay that."),
    field("Safety stock", "safety_stock", "What the reorder point holds beyond the forecast until the next order could arrive.")];
}

function totalsAndLoads(edits) {
  const { items, resources = [] } = edits.list;
  const changed = edits.changed();
  return headlines([
    { label: "Orders", figure: whole(items.filter((order) => edits.hasOrder(order)).length),
      unit: `${whole(edits.approved().length)} approved` },
    { label: "Spend", figure: whole(sum(items, (order) => edits.spend(order))),
      unit: `${roughly(sum(items, (order) => edits.emissions(order)))} t emitted` },
    ...changed.length ? [{ label: "Your changes cost", figure: signed(edits.totalCost()),
      unit: `for ${counted(changed.length, "item")}` }] : [],
    ...resources.filter((resource) => resource.hours).map((resource) => {
      const [load, hours, overtime] = [edits.load(resource), resource.hours[0], resource.overtime_hours ?? 0];
      const wrong = load > hours + overtime + 0.01;
      return { label: resource.name, figure: `${roughly(load)} of ${roughly(hours)}`, wrong,
        unit: wrong ? `hours: ${roughly(load - hours - overtime)} too many` : load > hours + 0.01 ? "hours, with overtime" : "hours" };
    })]);
}

function releaseButtons(edits, table) {
  const status = element("span", { role: "status" },
    edits.isKept ? "" : "This browser does not keep edits, so download them before you leave.");
  const download = () => {
    if (edits.approved().length === 0) return status.replaceChildren("No order is approved yet.");
    const broken = edits.brokenLimits();
    if (broken.length && !confirm(`${broken.slice(0, 5).join("\n")}\n\nDownload these orders all the same?`)) return;
    const left = edits.changed().filter((order) => !edits.isApproved(order)).length;
    status.replaceChildren(left ? `The file leaves out ${counted(left, "changed order")} that you have not approved.` : "");
    element("a", { download: `approved-${edits.list.date}.csv`,
      href: URL.createObjectURL(new Blob([edits.csv()], { type: "text/csv" })) }).click();
  };
  const approve = () => edits.change(
    table.found().filter((order) => edits.hasOrder(order) || edits.isChanged(order)), { approved: true });
  return element("div", { className: "toolbar" },
    element("button", { onclick: approve }, "Approve all in this table"),
    element("button", { onclick: download }, "Download the approved orders"),
    element("button", { onclick: () => confirm("Undo all your changes and approvals?") && edits.clear() }, "Undo all"),
    status);
}

function ordersView(edits, remade) {
  const table = new Table("orders", orderColumns(edits, remade, false), edits.list.items);
  return [live(() => totalsAndLoads(edits)), releaseButtons(edits, table), table.node];
}

function purchasesView(edits, remade) {
  const bought = edits.list.items.filter((order) => order.bought)
    .sort((a, b) => collator.compare(a.supplier ?? "", b.supplier ?? ""));
  const suppliers = [...new Set(bought.map((order) => order.supplier))]
    .map((name) => ({ name, orders: bought.filter((order) => order.supplier === name) }));
  const total = (title, of) => ({ title, value: ({ orders }) => sum(orders, of),
    show: (_, { orders }) => live(() => whole(sum(orders, of))) });
  const table = new Table("purchases", orderColumns(edits, remade, true), bought);
  return [new Table("suppliers", [{ title: "Supplier", text: true, value: ({ name }) => name ?? "Not known" },
    total("Items to buy", (order) => Number(edits.hasOrder(order))),
    total("Spend", (order) => edits.spend(order))], suppliers).node, releaseButtons(edits, table), table.node];
}

// The same boxes, in an item's own view.
function itemEditor(edits, remade, order) {
  return element("div", { className: "toolbar" },
    element("label", {}, order.bought ? "Buy " : "Make ", quantityBox(edits, order, "manufacture")),
    remade.has(order.item) ? element("label", {}, "Remake ", quantityBox(edits, order, "remanufacture")) : null,
    element("label", {}, approvalBox(edits, order), " Approved"),
    live(() => !edits.isChanged(order) ? "" : element("span", {},
      `Your order has a risk of ${percent(edits.risk(order))}, and an extra cost of `, changeText(edits, order),
      ". The schedule and the charts below still show the order in the list.")));
}
