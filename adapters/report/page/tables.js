// Tables that sort, follow the page's one search box, and lay out only the rows that are shown.

const ROWS_AT_A_TIME = 100;
const collator = new Intl.Collator("en", { numeric: true });

// A column has a `title` and a `value` for each row. It may also have:
//   text     true if the value is text, which the search looks in
//   long     true if that text is sentences
//   show     a function from the value and the row to the cell's content
//   means    a sentence that defines it, which is shown below the table
//   optional true if it is left out when no row has a value
class Table {
  static #shown = new Set();
  static #printing = false;

  // `name` tells it from the page's other tables. One that is `fixed` neither sorts nor is searched.
  // `keeps` says which rows the view's own filters leave.
  constructor(name, columns, rows, { fixed = false, keeps = () => true } = {}) {
    Object.assign(this, { name, rows, fixed, keeps });
    this.columns = columns.filter((column) => !column.optional || rows.some(column.value));
    this.body = element("tbody", {});
    this.headings = this.columns.map((column) => this.#heading(column));
    this.box = element("div", { className: `scroll ${name}` },
      element("table", {}, element("thead", {}, element("tr", {}, ...this.headings)), this.body));
    this.more = element("button", { className: "more", onclick: () => {
      place.remember(`${name} rows`, this.body.rows.length + ROWS_AT_A_TIME);
      this.draw();
    } });
    this.remark = element("p", { role: "status" });
    this.node = element("div", {}, this.box, this.remark, this.more,
      element("dl", {}, ...this.columns.filter((column) => column.means).map((column) =>
        element("div", {}, element("dt", {}, `${column.title}:`), element("dd", {}, column.means)))));
    this.draw();
    if (fixed) return;
    Table.#shown.add(this);
    this.box.addEventListener("scrollend", () =>
      place.remember(`${name} scroll`, [this.box.scrollLeft, this.box.scrollTop]));
    queueMicrotask(() => this.box.scrollTo(...place.recall(`${name} scroll`) ?? [0, 0]));
  }

  // For printing, a table shows every row that the search finds.
  static drawAll(printing = false) {
    Table.#printing = printing;
    for (const table of Table.#shown) {
      if (table.node.isConnected) table.draw();
      else Table.#shown.delete(table);
    }
  }

  // The rows that the search finds, in the chosen order. Each cell is searched by itself.
  found() {
    if (this.fixed) return this.rows;
    const wanted = place.get("q").trim().toLowerCase();
    const texts = this.columns.filter((column) => column.text);
    const rows = this.rows.filter(this.keeps).filter((row) => !wanted || texts.length === 0 ||
      texts.some((column) => (column.value(row) ?? "").toLowerCase().includes(wanted)));
    const [column, down] = this.#sorting();
    if (!column) return rows;
    const order = column.text ? (a, b) => collator.compare(a ?? "", b ?? "") : (a, b) => (a ?? 0) - (b ?? 0);
    return rows.sort((a, b) => (down ? -1 : 1) * order(column.value(a), column.value(b)));
  }

  draw() {
    const found = this.found();
    const most = Table.#printing || this.fixed ? Infinity : place.recall(`${this.name} rows`) ?? ROWS_AT_A_TIME;
    const rows = document.createDocumentFragment();
    for (const row of found.slice(0, most)) rows.append(this.#line(row));
    this.body.replaceChildren(rows);
    const [sorted, down] = this.#sorting();
    this.headings.forEach((heading, i) => this.fixed || heading.setAttribute("aria-sort",
      this.columns[i] !== sorted ? "none" : down ? "descending" : "ascending"));
    this.more.hidden = found.length <= most;
    this.more.textContent = `Show more of the ${whole(found.length)} rows`;
    const matching = found.length === 0 ? "No row matches" :
      `${whole(found.length)} of the ${whole(this.rows.length)} rows ${found.length === 1 ? "matches" : "match"}`;
    this.remark.textContent = found.length < this.rows.length && place.get("q") ? `${matching} "${place.get("q")}".` : "";
  }

  #sorting() {
    const setting = place.get(`sort-${this.name}`);
    return [this.columns.find((column) => setting && column.title === setting.slice(1)), setting[0] === "-"];
  }

  #heading(column) {
    const heading = element("th", { className: column.text ? "text" : "", scope: "col",
      title: column.means ?? "" }, column.title);
    if (this.fixed) return heading;
    heading.tabIndex = 0;
    heading.onclick = () => {
      const [sorted, down] = this.#sorting();
      place.amend({ [`sort-${this.name}`]: (sorted === column && down ? "_" : "-") + column.title });
      this.draw();
    };
    heading.onkeydown = (event) => { if (event.key === "Enter") heading.click(); };
    return heading;
  }

  #line(row) {
    return element("tr", {}, ...this.columns.map((column) => {
      const value = column.value(row);
      const plainly = column.text ? value : value ? roughly(value) : "";
      return element("td", { className: column.long ? "text long" : column.text ? "text" : "" },
        column.show ? column.show(value, row) : plainly);
    }));
  }
}

// A table with a row for each of `lines`, which are [title, values, show], and a column for each period.
// On paper it is cut into parts that fit the page's width.
function periodGrid(periods, lines) {
  const PERIODS_ON_PAPER = 13;
  const part = (first, count) => new Table("grid", [{ title: "", text: true, value: ([title]) => title },
    ...periods.slice(first, first + count).map((title, k) => ({ title, value: ([, values]) => values[first + k] ?? 0,
      show: (value, [, , show]) => show ? show(value) : value ? roughly(value) : "" }))],
  lines.filter(([, values]) => values), { fixed: true }).node;
  if (periods.length <= PERIODS_ON_PAPER) return part(0, periods.length);
  return element("div", {}, element("div", { className: "on-screen" }, part(0, periods.length)),
    element("div", { className: "printed" }, ...periods.flatMap((_, k) => k % PERIODS_ON_PAPER ? [] : [part(k, PERIODS_ON_PAPER)])));
}

// A choice among `values`, which is kept in the reader's place under `name`.
function filterBox(name, values, wordsOf = String) {
  if (values.length === 0) return null;
  return element("select", { id: `filter-${name}`, "aria-label": name[0].toUpperCase() + name.slice(1),
    onchange: (event) => place.go({ [name]: event.target.value }) },
  element("option", { value: "" }, `All ${name}s`),
  ...values.map((value) => element("option", { value, selected: value === place.get(name) }, wordsOf(value))));
}

function searchBox() {
  const box = element("input", { type: "search", placeholder: "Search codes and words",
    "aria-label": "Search", value: place.get("q"), oninput() {
      place.amend({ q: box.value });
      Table.drawAll();
    } });
  addEventListener("popstate", () => { box.value = place.get("q"); });
  return box;
}

addEventListener("beforeprint", () => Table.drawAll(true));
addEventListener("afterprint", () => Table.drawAll());
