// The exceptions, few enough to be read: the worst of each kind, and a line for the rest of it.

const SHOWN_OF_A_KIND = 5;
// These call for something to be done this week, so more of them are shown.
const URGENT_KINDS = { over_limit: Infinity, failed: 20, runs_out: 20, late_order: 20, component_short: 10, expedite: 10 };

const kindWords = (kind) => kind.replaceAll("_", " ");
const exceptionsOf = (list, code) => (list.exceptions ?? []).filter((one) => one.item === code || one.items?.includes(code));

function worstExceptions(exceptions) {
  const rests = new Map();
  const counts = new Map();
  const shown = exceptions.filter(({ kind, money = 0 }) => {
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    if (counts.get(kind) <= (URGENT_KINDS[kind] ?? SHOWN_OF_A_KIND)) return true;
    const { count = 0, money: before = 0 } = rests.get(kind) ?? {};
    rests.set(kind, { kind, count: count + 1, money: before + money, message: `There ${count ? `are ${whole(count + 1)}` : "is 1"} more of this kind. ` });
    return false;
  });
  return [...shown, ...rests.values()];
}

function exceptionsView({ exceptions, items, currency }) {
  const descriptions = new Map(items.map((order) => [order.item, order.description]));
  const linkTo = (code) => descriptions.has(code) ? itemLink(code) : code;
  const worst = worstExceptions(exceptions);
  const isWorst = new Set(worst);
  const [kind, all] = [place.get("kind"), [...exceptions, ...worst.filter((one) => one.count)]];
  // A search looks through all of them.
  const keeps = (one) => kind || place.get("q") ? !one.count && (!kind || one.kind === kind) : isWorst.has(one);
  const what = (message, one) => element("span", {}, message, one.count && place.link({ kind: one.kind }, "Show them all"),
    ...(one.items ?? []).flatMap((code, i) => [i ? ", " : " Items: ", linkTo(code)]));
  return [element("div", { className: "toolbar" }, filterBox("kind", [...new Set(exceptions.map((one) => one.kind))], kindWords)),
    new Table("exceptions", [
      { title: "Item", text: true, value: (one) => one.item, show: linkTo },
      { title: "Description", text: true, optional: true, value: (one) => descriptions.get(one.item) },
      { title: "At stake", value: (one) => one.money,
        means: `In ${currency ?? "money"}. For a shortage, it is the margin that is expected to be lost. For too much stock, it is what it costs to hold those units for a year. For a forecast that is off, it is what it costs to hold the difference for a quarter.` },
      { title: "Kind", text: true, value: (one) => kindWords(one.kind) },
      { title: "What", text: true, long: true, value: (one) => one.message, show: what }], all, { keeps }).node];
}
