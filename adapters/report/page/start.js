// Starts the page: as the planner's desk if it holds an order list, and otherwise as a report.

function startDesk(list) {
  const edits = new Edits(list, `capstock ${document.getElementById("list").dataset.key}`);
  const remade = new Set(readJson("remade"));
  const views = [
    ["", "Orders", () => ordersView(edits, remade)],
    list.exceptions && ["exceptions", `Needs a look (${whole(worstExceptions(list.exceptions).length)})`, () => exceptionsView(list)],
    list.resources && ["lines", "Lines", () => linesView(edits)],
    (list.purchase_orders || list.items.some((order) => order.bought)) && ["purchases", "Purchases", () => purchasesView(edits, remade)],
    ["outlook", "Outlook", () => outlookView(list)],
    ["past", "How did we do?", () => pastView(list)],
    list.notes && ["notes", "Notes", () => list.notes.map((note) => paragraph(note))]].filter(Boolean);
  const [tabs, main, search] = [element("nav", {}), element("main", {}), searchBox()];
  const heading = document.querySelector("h1");
  document.body.append(element("header", {}, tabs, search), main);
  let shown;
  const show = () => {
    const [name, title, contentOf] = views.find(([own]) => own === place.get("view")) ?? views[0];
    const focused = document.activeElement?.id;
    tabs.replaceChildren(...views.map(([own, words]) => {
      const tab = Object.assign(place.link({ view: own }, words), { id: `tab-${own}` });
      if (own === name) tab.setAttribute("aria-current", "page");
      return tab;
    }));
    heading.textContent = name ? `${title.replace(/ \(.*/, "")} (the ${list.period} of ${list.date})` : `Orders for the ${list.period} of ${list.date}`;
    document.title = [place.get("item"), heading.textContent].filter(Boolean).join(" - ");
    search.hidden = !["", "exceptions", "purchases"].includes(name);
    const content = JSON.stringify([name, ...["supplier", "line", "kind"].map(place.get)]);
    if (content === shown) Table.drawAll();
    else main.replaceChildren(...contentOf());
    shown = content;
    if (focused) document.getElementById(focused)?.focus();
    showItem((code) => {
      const order = edits.orders.get(code);
      return { order, periods: periodLabels(list), currency: list.currency, parts: [itemEditor(edits, remade, order),
        ...exceptionsOf(list, code).map((one) => element("p", { className: "exception" }, element("b", {}, `${kindWords(one.kind)}: `), one.message))] };
    });
  };
  addEventListener("popstate", show);
  show();
}

// The page comes with its tables in plain HTML, which this reads back.
function tableFrom(plain, index) {
  const linked = new Set([...plain.querySelectorAll("a")].map((link) => link.textContent));
  const columns = [...plain.tHead.rows[0].cells].map(({ textContent: title, className }, i) => ({
    title, text: className === "text", long: plain.querySelector(`td.long:nth-child(${i + 1})`) !== null,
    value: (row) => className === "text" ? row[i] : parseFloat(row[i].replaceAll(",", "")) || 0,
    show: (_, row) => i === 0 && linked.has(row[0]) ? itemLink(row[0]) : row[i] }));
  const rows = [...plain.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent));
  return new Table(`table-${index + 1}`, columns, rows);
}

// The page describes each chart by the data attributes of a figure, with a template for each series.
function chartFrom({ dataset, textContent: title, children }) {
  const parts = [...children].filter((child) => child.matches("template")).map((child) => child.dataset);
  const { kind, across, up } = dataset;
  if (kind === "map") return heatMap({ title, across, up, ...JSON.parse(dataset.numbers) });
  if (kind === "bars") {
    return chart({ title, sideways: true, labels: parts.map(({ name }) => name),
      series: [{ bars: true, data: parts.map(({ numbers }) => Number(numbers)) }] });
  }
  const tick = { Date: (day) => dateAhead({ date: "1900-01-01" }, Math.round(day)), Year: String }[across];
  return chart({ title, across, up, tick, fromZero: false,
    marks: parts.filter(({ mark }) => mark).map(({ name, mark }) => [Number(mark), name]),
    series: parts.filter(({ numbers }) => numbers).map(({ name, numbers }) => ({ name, ...JSON.parse(numbers) })) });
}

function startReport() {
  document.querySelectorAll("figure").forEach((figure) => figure.replaceWith(chartFrom(figure)));
  const tables = [...document.querySelectorAll("table.plain")].map((plain, index) => {
    const table = tableFrom(plain, index);
    plain.replaceWith(table.node);
    return table;
  });
  tables.find((table) => table.rows.length > 10)?.node.before(element("div", { className: "toolbar" }, searchBox()));
  const show = () => showItem((code) => ({ parts: costsAndTree(pictureOf(code)) }));
  addEventListener("popstate", () => { Table.drawAll(); show(); });
  show();
}

const orderList = readJson("list");
if (orderList) startDesk(orderList);
else startReport();
