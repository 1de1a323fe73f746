// The views of an order list that are only read: lines, the outlook and the past.

const paragraph = (...text) => element("p", {}, ...text);
const chartRow = (...figures) => element("div", { className: "charts" }, ...figures);

// The heading of each period's column. A month's shows its year.
const periodLabels = ({ periods, period }) => periods.map((date) => period === "month" ? date.slice(0, 7) : date.slice(5));

function lineSection(edits, resource) {
  const [labels, { period }] = [periodLabels(edits.list), edits.list];
  const load = [edits.load(resource), ...resource.load.slice(1)];
  const beyond = load[0] - (resource.hours?.[0] ?? Infinity);
  const overtime = [Math.min(Math.max(beyond, 0), resource.overtime_hours ?? 0), ...resource.overtime.slice(1)];
  const hours = resource.hours ? [{ name: "Hours", data: resource.hours, colour: RED, stepped: true }] : [];
  return element("section", {}, element("h2", {}, resource.name, " ", place.link({ view: "", line: resource.name }, "Its orders")),
    edits.isOverloaded(resource) ? element("p", { className: "wrong" }, `With your changes it lacks ${roughly(beyond - overtime[0])} hours.`) : null,
    chart({ title: `Load against hours, by ${period}`, up: "Hours", labels, series: [{ name: "Load", bars: true, data: load }, ...hours] }),
    periodGrid(labels, [["Hours", resource.hours, (value) => value ? roughly(value) : "shut"], ["Load", load],
      ["Overtime", overtime.some(Boolean) ? overtime : undefined], ["One more hour saves", resource.hour_value]]));
}

function linesView(edits) {
  const { resources, period, bottleneck = "No line holds the plant back." } = edits.list;
  return [element("p", { className: "lead" }, bottleneck),
    paragraph(`The load is the hours that the planned orders take. The first ${period} includes your changes.`),
    ...resources.map((resource) => live(() => lineSection(edits, resource)))];
}

function balanceTable(year) {
  const rows = [["Opening stock", year.opening_stock, year.opening_value], ["+ received", year.received, year.received_value],
    ["- sold", year.sales, year.cost_of_sales], ...year.used ? [["- used or scrapped", year.used, year.used_value]] : [],
    ["Closing stock", year.closing_stock, year.closing_value]];
  return new Table("balance", [{ title: "The year's stock", text: true, value: (row) => row[0] },
    { title: "Units", value: (row) => row[1] ?? 0, show: whole },
    { title: "Value", value: (row) => row[2] ?? 0, show: whole, means: "At the cost of a new unit." }], rows, { fixed: true }).node;
}

function limitsTable(limits) {
  const title = ({ kind, name }) => ({ hours: `Hours of ${name}`, cores: `Cores for ${name}` })[kind] ?? "Tonnes of the budget";
  return new Table("limits", [{ title: "Limit", text: true, value: title },
    { title: "One more is worth", value: (one) => one.worth ?? 0, show: roughly, means: "The most that you should pay for it." },
    { title: "A tenth more saves a year", value: (one) => one.saving ?? 0, show: whole }], limits, { fixed: true }).node;
}

function outlookView({ outlook, year, limits, currency = "" }) {
  const labels = outlook.map((month) => month.month);
  const of = (name) => outlook.map((month) => month[name] ?? 0);
  const column = (title, name, means, show = whole) =>
    ({ title, means, optional: true, value: (month) => month[name], show: (value) => show(value ?? 0) });
  const bars = (name, field) => ({ name, bars: true, data: of(field) });
  const { totals, left_out: leftOut = [] } = year;
  return [headlines([{ label: "Sales", figure: whole(totals.sales_value), unit: currency },
    { label: "Profit before overheads", figure: whole(totals.profit), unit: currency },
    { label: "Net cost of carbon", figure: whole(totals.carbon_cost), unit: `${currency} for ${roughly(totals.emissions ?? 0)} t` }]),
  ...leftOut.length ? [element("p", { className: "wrong" }, `These items have no order, and are left out: ${leftOut.join(", ")}.`)] : [],
  paragraph("This is the plan for a year ahead if demand is as forecast. It does not include your changes on this page. The first and the last month may be partial."),
    new Table("outlook", [{ title: "Month", text: true, value: (month) => month.month ?? "Year" },
      column("Sales", "sales", "The units that are expected to be sold on time."),
      column("Sales value", "sales_value", "At each item's price, or else at its lost_sale_cost or its cost."),
      column("Fill rate", "fill_rate", "The share of demand that is expected to be met on time.", (share) => `${(100 * share).toFixed(1)}%`),
      column("Made", "made"), column("Remade", "remade"), column("Bought", "bought"),
      column("Production", "production_cost", "What it costs to make and remake, with the set-ups."),
      column("Purchases", "purchase_cost", "What the bought items cost."),
      column("Stock value", "stock_value", "The mean of the stock at the start of each period, at the cost of a new unit."),
      column("Hours", "hours", "For all orders, with their set-ups."), column("Overtime", "overtime"),
      column("Emissions", "emissions", "Tonnes.", roughly),
      column("Carbon cost", "carbon_cost", "Any tax, and the allowances beyond the plant's own."),
      column("Profit", "profit", "The sales and the growth of the stock, less these costs and those of holding, overtime and backlog.")],
    [...outlook, totals], { fixed: true }).node,
    chartRow(balanceTable(year), limits && limitsTable(limits)),
    chartRow(chart({ title: "Sales, production and purchases", up: "Money", labels,
      series: [bars("Sales", "sales_value"), bars("Production", "production_cost"), bars("Purchases", "purchase_cost")] }),
    chart({ title: "Stock value", up: "Money", labels, series: [{ data: of("stock_value") }] }))];
}

function pastView({ past_periods: past = [], adjustment_results: adjustments = [], period }) {
  if (past.length < 2) return [paragraph(`There is nothing to show until nights have run in two ${period}s.`)];
  const labels = past.map((one) => one.date);
  const error = (one) => one.sales && !one.no_night ? (one.error ?? 0) / one.sales : null;
  const figure = (title, of, bars) => past.some((one) => of(one) !== null) ?
    chart({ title, labels, series: [{ bars, data: past.map(of) }] }) : null;
  const money = (title, name, means) => ({ title, means, value: (one) => one[name],
    show: (value) => value === undefined ? "" : whole(value) });
  return [paragraph("These figures come from the nights' forecasts, the sales since, and the stock files that the nights were given. They claim no saving, since nobody has measured what another plan would have done."),
    chartRow(figure("Forecast error, % of sales", (one) => error(one) && 100 * error(one), true),
      figure("Stock value", (one) => one.stock_value ?? null), figure("Empty shelves", (one) => one.empty_shelves ?? null, true)),
    new Table("past", [{ title: `The ${period} of`, text: true, value: (one) => one.no_night ? `${one.date} (no night ran)` : one.date },
      money("Forecast", "forecast", "At cost, as forecast on the last night before."), money("Sales", "sales", "At cost."),
      { title: "Error", value: error, show: (share) => share === null ? "" : percent(share),
        means: "Each item's distance from its forecast, summed, as a share of the sales." },
      money("Stock value", "stock_value", `The finished stock at the start of the ${period}, at cost.`),
      money("Empty shelves", "empty_shelves", `The items with a demand that had no stock on any night of the ${period}.`)],
    [...past].reverse(), { fixed: true }).node,
    ...adjustments.length === 0 ? [] : [element("h2", {}, "Your adjustments to the forecast"), new Table("adjustments", [
      { title: "Adjustment", text: true, value: (one) => one.name },
      { title: "Helped", text: true, value: (one) => (one.error_with ?? 0) < one.error_without ? "yes" : "no" },
      { title: `${period[0].toUpperCase()}${period.slice(1)}s`, value: (one) => one.periods },
      { title: "Error with it", value: (one) => one.error_with, means: "In units, over those periods." },
      { title: "Error without it", value: (one) => one.error_without }], adjustments).node]];
}
