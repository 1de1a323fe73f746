// An item's own view, which opens over the page: its reason, its schedule and its charts.

const STOCK_AXIS = "Finished units on hand, with none on order";

// They are large, so they are read only once one is needed.
let picturesByItem;
function pictureOf(code) {
  picturesByItem ??= new Map(readJson("pictures").map((picture) => [picture.item, picture]));
  return picturesByItem.get(code);
}

const itemLink = (code) => code ? Object.assign(place.link({ item: code }, code), { className: "item" }) : "";

function dateAhead({ date, period }, ahead) {
  const day = new Date(date);
  if (period === "month") day.setUTCMonth(day.getUTCMonth() + ahead);
  else day.setUTCDate(day.getUTCDate() + ahead * (period === "week" ? 7 : 1));
  return day.toISOString().slice(0, 10);
}

// One very large sale would flatten the rest, so the scale stops short of such periods.
function salesChart(item) {
  const from = Math.min(item.sales_from ?? 0, 0);
  const ahead = Array.from({ length: item.demand.mean.length - from }, (_, i) => from + i);
  const coming = (values) => ahead.map((k) => values[k] ?? null);
  const sales = ahead.map((k) => item.sales?.[k - (item.sales_from ?? 0)]).map((units) => units >= 0 ? units : null);
  const sold = sales.filter(Boolean).sort((a, b) => a - b);
  const usual = Math.max(sold[Math.floor(0.9 * sold.length)] ?? 0, ...item.demand.high);
  const beyond = sold.filter((units) => units > 3 * usual);
  return chart({ title: "Sales, and the forecast with its 90% band", up: `Units a ${item.period}`,
    labels: ahead.map((k) => dateAhead(item, k)), most: beyond.length ? Math.ceil(2 * usual) : undefined,
    note: beyond.length ? `Sales of ${beyond.map(roughly).join(" and ")} run off the top.` : undefined,
    series: [{ bars: true, data: sales }, { colour: RED, data: coming(item.demand.mean),
      low: coming(item.demand.low), high: coming(item.demand.high) }] });
}

function stockChart(item) {
  const { mean, low, high } = item.stock;
  return chart({ title: "Stock just before each delivery, with its 90% band", up: "Units on hand",
    labels: mean.map((_, k) => dateAhead(item, k)), series: [{ colour: RED, data: mean, low, high }] });
}

// What the policy orders at each stock. With an `order`, the stock nearest to today's is marked.
function policyCharts(item, order) {
  const nearest = (list, value) => list.reduce(
    (best, one, i) => Math.abs(one - value) < Math.abs(list[best] - value) ? i : best, 0);
  const net = order && (order.on_hand ?? 0) + (order.on_order ?? 0) - (order.committed ?? 0);
  const column = order && nearest(item.stocks, net);
  const verb = order?.bought ? "buy" : "make";
  if (!item.remanufacture) {
    return [chart({ title: `Units to ${verb}, by the stock`, across: STOCK_AXIS, labels: item.stocks.map(roughly),
      marks: order ? [[column, `today: ${roughly(net)}`]] : [], series: [{ bars: true, data: item.manufacture }] })];
  }
  const map = { across: STOCK_AXIS, up: "Cores on hand", xs: item.stocks, ys: item.cores,
    today: order && nearest(item.cores, order.cores ?? 0) * item.stocks.length + column };
  return [heatMap({ ...map, title: `Units to ${verb}`, values: item.manufacture }),
    heatMap({ ...map, title: "Cores to remake", values: item.remanufacture })];
}

function scheduleGrid(order, periods) {
  const { schedule } = order;
  const any = (values) => values?.some(Boolean) ? values : undefined;
  return periodGrid(periods, [
    ["Demand", schedule.demand], ["of which customer orders", any(schedule.customer_orders)],
    ["of which for its parents", any(schedule.for_parents)],
    ["Scheduled receipts", schedule.receipts], ["Planned receipts", schedule.planned_receipts],
    ["Projected stock", schedule.stock, roughly], ["Shortage", any(schedule.shortage)],
    [`Planned orders to ${order.bought ? "buy" : "make"}`, schedule.manufacture],
    ["Planned orders to remake", any(schedule.remanufacture)],
    ["Rush orders", any(schedule.rush)], ["Cores to buy", any(schedule.buy_cores)]]);
}

// The items that this one is made of, and those that it goes into. Each is a link.
function billTables(order) {
  const table = (name, title, links, last) => !links ? [] : [element("h3", {}, title), new Table(name, [
    { title: "Item", text: true, value: (link) => link.item, show: itemLink },
    { title: "For a new unit", optional: true, value: (link) => link.for_manufacture, show: (units) => units ? exactly(units) : "" },
    { title: "For a core", optional: true, value: (link) => link.for_remanufacture, show: (units) => units ? exactly(units) : "" },
    { title: "Needed before the component's next order", value: (link) => link.needs },
    { title: "Today", text: true, optional: true, value: (link) => link.holds_back ? last : "" }], links, { fixed: true }).node];
  const remade = order.remade_footprint ? `, and a remade one ${exactly(order.remade_footprint)} t` : "";
  return [...table("components", "Its components", order.components, "It holds back this order."),
    ...order.footprint ? [element("p", {}, `With its components, a new unit emits ${exactly(order.footprint)} t${remade}.`)] : [],
    ...table("parents", "It goes into", order.parents, "Its order is held back.")];
}

function levelsText(order, currency = "in money") {
  const levels = order.reorder_point === undefined ? "It has no reorder point, since it would order nothing today even with no stock." :
    `Its reorder point is ${exactly(order.reorder_point)} units, and its safety stock is ${exactly(order.safety_stock ?? 0)}.`;
  return order.core_value > 0 ? `${levels} One more core is worth ${roughly(order.core_value)} ${currency}.` : levels;
}

// Each level of a tree is indented by two spaces.
const treeOutline = (lines) => element("pre", { className: "tree" }, lines.join("\n"));

// What a report has of an item beside its charts.
function costsAndTree({ costs = [], tree, tree_lines: lines }) {
  return [element("h3", {}, "Its cost in a period"), new Table("costs", [{ title: "For", text: true, value: (one) => one.kind },
    { title: "Cost", value: (one) => one.amount }], costs, { fixed: true }).node,
  element("h3", {}, "As a tree"), element("p", {}, tree ?? ""), lines && treeOutline(lines)];
}

let openItem = "";

// Opens the item that the address names, and closes any other. `detailsOf` gives an item's `order`,
// the `periods` of its schedule, the `currency` and any further `parts`. When the last one closes,
// the focus returns to the row that was opened first.
function showItem(detailsOf) {
  const code = place.get("item");
  document.querySelector("dialog")?.remove();
  if (!code) [...document.querySelectorAll("a.item")].find((link) => link.textContent === openItem)?.focus();
  openItem = code && (openItem || code);
  if (!code) return;
  const item = pictureOf(code);
  const { order, periods, currency, parts = [] } = item ? detailsOf(code) : {};
  const close = () => place.go({ item: "" });
  const dialog = element("dialog", { oncancel: close },
    element("button", { className: "close", onclick: close }, "Close"),
    element("h2", {}, [code, order?.description].filter(Boolean).join(": ")),
    element("p", { className: "reason" }, item ? item.reason ?? "" : "This page has no figures for such an item."),
    ...parts, ...order ? [element("p", {}, levelsText(order, currency)), scheduleGrid(order, periods), ...billTables(order)] : [],
    item && element("div", { className: "charts" }, salesChart(item), item.stock && stockChart(item),
      ...policyCharts(item, order)));
  document.body.append(dialog);
  dialog.showModal();
}
