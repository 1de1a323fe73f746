// The view of what is bought, and one supplier's order as it can be sent.

// With the planner's quantities. The lines for a rush or for cores are those of the list.
function purchaseOrder(edits, supplier) {
  const listed = edits.list.purchase_orders?.find((one) => one.supplier === supplier) ?? {};
  const bought = edits.list.items.filter((order) => order.bought && order.supplier === supplier && edits.quantity(order, "manufacture") > 0);
  const lines = [...bought.map((order) => {
    const [terms, quantity] = [pictureOf(order.item).making, edits.quantity(order, "manufacture")];
    const price = Number(priceAt(terms, quantity).toFixed(6));
    return { item: order.item, description: order.description, quantity, price,
      value: Math.round(100 * quantity * price) / 100, delivery_date: terms.delivery_date };
  }), ...listed.lines?.filter((line) => line.kind !== "buy") ?? []].sort((a, b) => collator.compare(a.item, b.item));
  return { ...listed, supplier, lines, value: sum(lines, (line) => line.value),
    reference: listed.reference ?? (bought.length ? pictureOf(bought[0].item).making.reference : "") };
}

// It has nothing of the plant's stock or forecast, and is all that is printed while it is shown.
function orderSheet(edits, supplier) {
  const { reference, lines, value, minimum_value: minimum = 0 } = purchaseOrder(edits, supplier);
  const { day, currency = "" } = edits.list;
  if (lines.length === 0) return paragraph(`Nothing is ordered from ${supplier}.`);
  const cents = (amount) => (amount ?? 0).toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 6 });
  const text = (title, name) => ({ title, text: true, optional: true, value: (line) => line[name] });
  const save = () => download(`${reference}.csv`, [
    ["reference", "supplier", "order_date", "line", "item", "description", "quantity", "price", "value", "delivery_date"],
    ...lines.map((line, i) => [reference, supplier, day, i + 1, line.item, line.description ?? "", line.quantity,
      line.price ?? 0, line.value ?? 0, line.delivery_date])]);
  return element("section", { className: "sheet" }, element("h2", {}, `Purchase order ${reference}`),
    paragraph(`To: ${supplier}`, element("br", {}), `Date: ${day}`),
    new Table("sheet", [text("Item", "item"), text("Description", "description"), text("Delivery date", "delivery_date"),
      { title: "Quantity", value: (line) => line.quantity, show: exactly },
      { title: "Unit price", value: (line) => line.price, show: cents },
      { title: "Value", value: (line) => line.value, show: cents }], lines, { fixed: true }).node,
    element("p", { className: "lead" }, `Total: ${cents(Math.round(100 * value) / 100)} ${currency}`),
    element("div", { className: "toolbar" }, element("button", { onclick: save }, "Download this order"),
      element("button", { onclick: () => print() }, "Print this order"),
      value < minimum - 0.005 ? element("span", { className: "wrong" }, `It is below the minimum value of ${cents(minimum)} ${currency}`) : null));
}

function suppliersTable(edits) {
  const reports = new Map((edits.list.suppliers ?? []).map((one) => [one.supplier, one]));
  const total = (title, of) => ({ title, value: (name) => of(purchaseOrder(edits, name)),
    show: (_, name) => live(() => whole(of(purchaseOrder(edits, name)))) });
  const measured = (title, field, means) => ({ title, means, optional: true, value: (name) => reports.get(name)?.[field] });
  return new Table("suppliers", [
    { title: "Supplier", text: true, value: (name) => name, show: (name) => place.link({ supplier: name }, name) },
    total("Items to buy", ({ lines }) => lines.length), total("Value", ({ value }) => value),
    measured("Stated days", "stated_days"), measured("Half within", "median_days", "Days that its deliveries have taken."),
    measured("9 in 10 within", "long_days"), measured("Lateness costs a year", "yearly_cost"),
    { title: "Why these lines", text: true, long: true, optional: true, value: (name) => purchaseOrder(edits, name).reason }],
  suppliersOf(edits.list)).node;
}

function purchasesView(edits, remade) {
  const bought = edits.list.items.filter((order) => order.bought || order.rush > 0)
    .sort((a, b) => collator.compare(a.supplier ?? "", b.supplier ?? ""));
  const table = new Table("purchases", orderColumns(edits, remade, true), bought, { keeps: isFromSupplier });
  const [supplier, suppliers] = [place.get("supplier"), suppliersOf(edits.list)];
  return [live(() => outdatedNotice(edits)), releaseButtons(edits, table, filterBox("supplier", suppliers)),
    supplier ? live(() => orderSheet(edits, supplier)) : suppliers.length ? suppliersTable(edits) : "", table.node];
}
