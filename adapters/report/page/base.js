// What every part of the page uses: elements, figures, and the reader's place.
"use strict";

// Text is only ever added as text, so nothing from the plant's files can become markup.
function element(tag, properties, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("aria-") || name === "role") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.filter((child) => child !== null && child !== undefined));
  return made;
}

const FORMATS = [0, 1, 2, 3].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const whole = (value) => FORMATS[0].format(Math.round(value) || 0);
const exactly = (value) => FORMATS[3].format(value);
const roughly = (value) => FORMATS[Math.abs(value) >= 20 ? 0 : Math.abs(value) >= 1 ? 1 : 2].format(value);
const percent = (share) => `${Math.round(100 * share)}%`;
const signed = (value) => (value > 0 ? "+" : "") + roughly(value);
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const sum = (list, of) => list.reduce((total, one) => total + (of(one) ?? 0), 0);
const readJson = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");

function headlines(entries) {
  return element("div", { className: "headlines" }, ...entries.map(({ label, figure, unit, wrong }) =>
    element("div", { className: wrong ? "wrong" : "" }, label, element("b", {}, figure), unit)));
}

// The reader's place is in the address, as #view=lines&q=pump&item=PUMP-100. So Back, Forward, a
// reload and a link all lead to it. Scrolling is kept with the entry of the browser's history.
const place = {
  get: (name) => new URLSearchParams(location.hash.slice(1)).get(name) ?? "",
  with(changes) {
    const settings = new URLSearchParams(location.hash.slice(1));
    for (const [name, value] of Object.entries(changes)) {
      if (value) settings.set(name, value);
      else settings.delete(name);
    }
    return `#${settings}`;
  },
  // Changes the place without making a step for Back.
  amend(changes) { history.replaceState(history.state, "", place.with(changes)); },
  recall: (name) => history.state?.[name],
  remember(name, value) { history.replaceState({ ...history.state, [name]: value }, ""); },
  // Makes a step for Back, and shows the new place.
  go(changes) {
    history.pushState(history.state, "", place.with(changes));
    dispatchEvent(new PopStateEvent("popstate"));
  },
  link(changes, text) {
    return element("a", { href: place.with(changes), onclick(event) {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      place.go(changes);
    } }, text);
  },
};
