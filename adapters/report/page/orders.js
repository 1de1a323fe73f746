// The views of an order list in which the planner changes and approves orders.

// Content that is worked out anew after each edit.
function live(contentOf) {
  const node = element("span", { className: "live", refresh: () => node.replaceChildren(contentOf()) });
  node.refresh();
  return node;
}

addEventListener("edit", () => document.querySelectorAll(".live").forEach((node) => node.refresh()));

// A quantity as the page itself writes them, or NaN. An empty box means none.
const typedQuantity = (text) =>
  /^(\d{0,9}|\d{1,3}(,\d{3}){1,2})(\.\d*)?$/.test(text.trim()) ? Number(text.replaceAll(",", "")) : NaN;

// It is a box for text, since one for numbers changes under the mouse wheel and drops letters unseen.
function quantityBox(edits, order, process) {
  const label = process === "remanufacture" ? "Remake" : order.bought ? "Buy" : "Make";
  let before;  // The item's entry when the box got the focus.
  const box = element("input", { type: "text", inputMode: "decimal", className: "live quantity",
    "aria-label": `${label} ${order.item}`,
    onfocus() { before = edits.entryOf(order); },
    oninput() {
      const units = typedQuantity(box.value);
      box.setCustomValidity(Number.isNaN(units) ? "Type a quantity such as 1250 or 12.5. The order stays as it was." : "");
      if (box.reportValidity()) edits.change(order, { [process]: units });
      else edits.set([order], () => before);
    },
    onblur() {
      box.setCustomValidity("");
      queueMicrotask(box.refresh);
    },
    refresh() {
      const units = edits.quantity(order, process);
      if (document.activeElement !== box || !document.hasFocus()) box.value = units || "";
      box.classList.toggle("changed", units !== (order[process] ?? 0));
      box.title = `The list has ${exactly(order[process] ?? 0)}.`;
    } });
  box.refresh();
  return element("span", {}, box, element("span", { className: "printed" },
    live(() => edits.quantity(order, process) ? exactly(edits.quantity(order, process)) : "")));
}

function approvalBox(edits, order) {
  const box = element("input", { type: "checkbox", className: "live", "aria-label": `Approve ${order.item}`,
    onchange: () => edits.approve([order], box.checked),
    refresh() { box.checked = edits.isApproved(order); } });
  box.refresh();
  return box;
}

function changeText(edits, order) {
  if (!edits.isChanged(order)) return "";
  const faults = edits.faults(order);
  return element("span", { className: faults.length ? "wrong" : "" },
    signed(edits.extraCost(order)), faults.length ? `. ${faults.join(" ")}` : "");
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
    field("Rush", "rush", "Units to order from a quicker supplier, beside the usual order."),
    field("Buy cores", "buy_cores"),
    changing("Extra cost", (order) => edits.extraCost(order), (_, order) => changeText(edits, order),
      `What your quantity is expected to cost the plant ${edits.list.currency ? `in ${edits.list.currency}` : "in money"}, once the other orders are fitted around it.`),
    changing("Risk", (order) => edits.risk(order), percent,
      `The chance of running out before next ${period}'s order could arrive.`),
    changing("Spend", (order) => edits.spend(order), (spend) => spend ? whole(spend) : "",
      "The order's unit and set-up costs, without carbon."),
    { title: "On hand", value: (order) => order.on_hand ?? 0, show: exactly },
    field("Due", "on_order", "Open work and purchase orders."),
    field("Promised", "committed", "Owed to customers already."),
    field("Cores", "cores", "In stock, and perhaps shared with other items."),
    field("Core worth", "core_value", "The most that you should pay for one more."),
    field("Forecast", "forecast", `The mean demand in a ${period}, until the next order could arrive.`),
    field("Cover", "cover_before", `For how many ${period}s the stock and what is due will last, without this order.`),
    field("Reorder point", "reorder_point", "With today's cores, the item orders once its stock and what is due, less what is promised, are this low. Where a limit moves an order off this point, its reason says so."),
    field("Safety stock", "safety_stock", "What the reorder point holds beyond the forecast until the next order could arrive.")];
}

function totalsAndLoads(edits) {
  const { items, resources = [], budget } = edits.list;
  const emitted = sum(items, (order) => edits.emissions(order));
  const changed = edits.changed();
  return headlines([
    { label: "Orders", figure: whole(items.filter((order) => edits.hasOrder(order)).length),
      unit: `with ${whole(edits.approved().length)} approved` },
    { label: "Spend", figure: whole(sum(items, (order) => edits.spend(order)) + sum(edits.list.purchase_orders ?? [], (one) => one.order_cost)),
      unit: `${edits.list.currency ?? ""} for ${roughly(emitted)} t` },
    ...changed.length ? [{ label: "Your changes cost", figure: signed(edits.totalCost()),
      unit: `${edits.list.currency ?? ""} for ${counted(changed.length, "item")}` }] : [],
    ...budget ? [{ label: "Carbon budget", figure: whole(budget.tonnes - (budget.emitted ?? 0) - emitted),
      unit: "t left after these", wrong: (budget.emitted ?? 0) + emitted > budget.tonnes }] : [],
    ...resources.filter((resource) => resource.hours).map((resource) => {
      const [load, hours, overtime] = [edits.load(resource), resource.hours[0], resource.overtime_hours ?? 0];
      const wrong = edits.isOverloaded(resource);
      return { label: resource.name, figure: `${roughly(load)} of ${roughly(hours)}`, wrong,
        unit: wrong ? `hours: ${roughly(load - hours - overtime)} too many` : load > hours + 0.01 ? "hours, with overtime" : "hours" };
    })]);
}

function releaseButtons(edits, table, ...filters) {
  const status = element("span", { role: "status" },
    edits.isKept ? "" : "This browser does not keep edits, so download them before you leave.");
  const release = () => {
    if (edits.approved().length === 0) return status.replaceChildren("No order is approved yet.");
    const broken = edits.brokenLimits();
    if (broken.length && !confirm(`${broken.slice(0, 5).join("\n")}\n\nDownload these orders all the same?`)) return;
    const left = edits.changed().filter((order) => !edits.isApproved(order)).length;
    status.replaceChildren(left ? `The file leaves out ${counted(left, "changed order")} that you have not approved.` : "");
    download(`approved-${edits.list.date}.csv`, edits.approvedRows());
  };
  const approve = () => edits.approve(table.found().filter((order) => edits.hasOrder(order) || edits.isChanged(order)), true);
  return element("div", { className: "toolbar" }, ...filters,
    element("button", { onclick: approve }, "Approve all in this table"),
    element("button", { onclick: release }, "Download the approved orders"),
    element("button", { onclick: () => confirm("Undo all your changes and approvals?") && edits.clear() }, "Undo all"),
    status);
}

function outdatedNotice(edits) {
  const codes = edits.outdated();
  return codes.length === 0 ? "" : element("p", { className: "wrong", role: "status" },
    `Your edits from an earlier page for this ${edits.list.period} are kept, but the advice has changed since for ` +
    `${codes.slice(0, 10).join(", ")}${codes.length > 10 ? " and others" : ""}. Look at those again.`);
}

const suppliersOf = (list) => [...new Set([...list.items.filter((order) => order.bought), ...list.purchase_orders ?? []]
  .map((one) => one.supplier).filter(Boolean))].sort(collator.compare);
const isFromSupplier = (order) => !place.get("supplier") ||
  [order.supplier, order.rush > 0 && order.rush_supplier].includes(place.get("supplier"));
const isOnLine = (order) => !place.get("line") ||
  PROCESSES.some(([, name]) => pictureOf(order.item)[name]?.resource === place.get("line"));

function ordersView(edits, remade) {
  const { list } = edits;
  const table = new Table("orders", orderColumns(edits, remade, false), list.items,
    { keeps: (order) => isFromSupplier(order) && isOnLine(order) });
  return [live(() => outdatedNotice(edits)), element("div", { className: "pinned" }, live(() => totalsAndLoads(edits))),
    releaseButtons(edits, table, filterBox("supplier", suppliersOf(list)), filterBox("line", (list.resources ?? []).map(({ name }) => name))),
    table.node];
}

// The same boxes, in an item's own view.
function itemEditor(edits, remade, order) {
  return element("div", { className: "toolbar editor" },
    element("label", {}, order.bought ? "Buy " : "Make ", quantityBox(edits, order, "manufacture")),
    remade.has(order.item) ? element("label", {}, "Remake ", quantityBox(edits, order, "remanufacture")) : null,
    element("label", {}, approvalBox(edits, order), " Approved"),
    live(() => !edits.isChanged(order) ? "" : element("span", {},
      `Your order has a risk of ${percent(edits.risk(order))}, and its extra cost ${edits.list.currency ? `in ${edits.list.currency}` : "in money"} is `, changeText(edits, order),
      edits.faults(order).length ? "" : ".", " The schedule and the charts below still show the order in the list.")));
}
