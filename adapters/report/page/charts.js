// Charts, drawn by Chart.js. The colours are Okabe and Ito's, which the colour-blind can tell
// apart, and lines differ in their dashes too.

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000"];
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
const [BLUE, RED] = COLOURS;

// Draws an upright line with its label for each of options.marks.
const markPlugin = {
  id: "marks",
  afterDatasetsDraw({ ctx, chartArea, scales }, _, { marks }) {
    for (const [at, label] of marks) {
      const x = scales.x.getPixelForValue(at);
      ctx.save();
      Object.assign(ctx, { fillStyle: "#44525f", textAlign: "right", textBaseline: "top" });
      ctx.fillRect(x - 1, chartArea.top, 1.5, chartArea.height);
      ctx.fillText(label, x - 4, chartArea.top + 2);
      ctx.restore();
    }
  },
};

function datasetsOf(series, index) {
  const colour = series.colour ?? COLOURS[index % COLOURS.length];
  const line = { type: "line", pointRadius: series.data.length > 1 ? 0 : 3, borderWidth: 2.2,
    borderColor: colour, backgroundColor: colour, stepped: series.stepped ? "middle" : false };
  const own = series.bars ? { type: "bar", backgroundColor: colour, order: 1 } :
    { ...line, borderDash: series.dashed ? DASHES[1] : series.colour ? [] : DASHES[index % DASHES.length] };
  const edge = { ...line, label: "", borderWidth: 0, backgroundColor: `${colour}33` };
  return [{ ...own, label: series.name ?? "", data: series.data },
    ...series.low ? [{ ...edge, data: series.low }, { ...edge, data: series.high, fill: "-1" }] : []];
}

// Each of `series` has its `data`, and may have a `name`, a `colour`, a band from `low` to `high`,
// and `bars`, `dashed` or `stepped`. The data are by `labels` or, without those, points [x, y].
function chart({ title, across, up, labels, series, most, fromZero = true, tick, sideways, marks = [], note }) {
  const canvas = element("canvas", { role: "img", "aria-label": title });
  const axis = (text) => ({ title: { display: Boolean(text), text }, grid: { color: "#eef1f4" } });
  const ticks = { maxRotation: 0, autoSkipPadding: 14, ...tick && { callback: tick } };
  const config = {
    type: series.some((one) => one.bars) ? "bar" : "line",
    data: { labels, datasets: series.flatMap(datasetsOf) },
    plugins: [markPlugin],
    options: {
      animation: false, maintainAspectRatio: false, locale: "en", indexAxis: sideways ? "y" : "x",
      interaction: { mode: labels ? "index" : "nearest", axis: sideways ? "y" : "x", intersect: false },
      scales: {
        x: { ...axis(across), ticks, ...!labels && { type: "linear", bounds: "data" } },
        y: { ...axis(up), beginAtZero: fromZero, max: most, ticks: { autoSkip: !sideways } } },
      plugins: {
        marks: { marks },
        tooltip: { filter: (point) => point.raw !== null,
          callbacks: tick && { title: ([point]) => tick(point.parsed.x) } },
        legend: { display: series.filter((one) => one.name).length > 1,
          labels: { boxHeight: 2, boxWidth: 22, filter: (entry) => entry.text } } } },
  };
  // A chart can be sized only once it is in the page.
  queueMicrotask(() => {
    for (const old of Object.values(Chart.instances)) if (!old.canvas.isConnected) old.destroy();
    if (canvas.isConnected) new Chart(canvas, config);
  });
  return element("figure", {}, element("figcaption", {}, title),
    element("div", { className: "canvas" }, canvas), note && element("p", {}, note));
}

// `values` are by y and then by x, and darker where they are larger. `today` is the index of one to mark.
function heatMap({ title, across, up, xs, ys, values, today }) {
  const most = Math.max(...values, 1e-9);
  const labelled = (list, i) => i % Math.ceil(list.length / 13) === 0 ? roughly(list[i]) : "";
  const cell = (i) => {
    const share = values[i] / most;
    const made = element("td", { className: i === today ? "today" : "", title: exactly(values[i]) },
      values[i] && xs.length * whole(most).length <= 52 ? roughly(values[i]) : "");
    made.style.background = `rgb(${245 - 237 * share},${249 - 185 * share},${253 - 125 * share})`;
    made.style.color = share > 0.5 ? "#fff" : "";
    return made;
  };
  const rows = ys.map((_, row) => element("tr", {}, element("th", { colSpan: 1 + Math.floor(xs.length / 12) },
    labelled(ys, row)), ...xs.map((__, column) => cell(row * xs.length + column)))).reverse();
  const span = Math.ceil(xs.length / 13);
  const foot = element("tr", {}, element("th", { colSpan: 1 + Math.floor(xs.length / 12) }),
    ...xs.flatMap((_, i) => i % span ? [] : [element("th", { colSpan: span }, labelled(xs, i))]));
  return element("figure", {}, element("figcaption", {}, title),
    element("table", { className: "map" }, ...rows, foot),
    element("p", {}, `Across: ${across.toLowerCase()}. Up: ${up.toLowerCase()}. The most is ${roughly(most)}.`,
      today === undefined ? "" : " The frame is nearest to today."));
}
