// Makes an index's chart and table follow its controls. Text goes into the page only as text.

/**
 * @typedef {object} Series
 * @property {string} id
 * @property {string} name
 * @property {string} unit Empty for levels. Any other series may be zero or negative.
 * @property {boolean} adjusted For seasons.
 * @property {string[]} periods
 * @property {string[]} values As published.
 * @property {string[]} statuses
 * @property {string[]} first Empty if no value was restated.
 * @property {Record<string, number[]>} statistics -1 where there is none.
 */
/** @typedef {{series: Series, rows: number[], xs: number[]}} View The rows in range, and their places in percent. */

const YEAR = 365.25 * 864e5;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MARKED = ["disrupted", "imputed", "judgment", "corrected"];
const STATISTICS = ["sample_size", "exposure", "volatility", "standard_error", "link_error", "imputed_share"];

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const form = /** @type {HTMLFormElement} */ (byId("controls"));
const control = (/** @type {string} */ name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
const chart = byId("chart");
/** @type {Series[]} */
const all = JSON.parse(byId("data").textContent ?? "");
const find = (/** @type {string} */ id) => all.find((s) => s.id === id);

const grouped = (/** @type {string} */ number) =>
  number.replace(/^-(?!0\.?0*$)/, "−").replace(/^-/, "").replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
const label = (/** @type {string} */ name) => name[0].toUpperCase() + name.slice(1).replace("_", " ");

const isQuarter = (/** @type {string} */ period) => period[5] === "Q";

/** Returns a quarter's first month, and any other period as it is. @param {string} period */
const dated = (period) => (isQuarter(period) ? `${period.slice(0, 5)}${String(3 * Number(period[6]) - 2).padStart(2, "0")}` : period);

/** @param {string} period */
function spelled(period) {
  const [year, month, day] = period.split("-");
  if (isQuarter(period)) return `${month} ${year}`;
  return `${day ? `${Number(day)} ` : ""}${MONTHS[Number(month) - 1]} ${year}`;
}

/** @param {string} name @param {number} value */
function statistic(name, value) {
  if (value < 0) return "–";
  return name === "sample_size" ? grouped(String(value)) : `${(100 * value).toFixed(2)}%`;
}

/**
 * Adds an element, which is SVG if it is or lies in one.
 * @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes
 */
function add(parent, tag, attributes = {}, text = "") {
  const isSVG = tag === "svg" || parent instanceof SVGElement;
  const element = isSVG ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * Draws round ticks that span some values, and returns the place of a value in percent.
 * @param {Element} plot @param {number[]} values @param {number} ticks
 */
function axis(plot, values, ticks, unit = "") {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const wanted = Math.max(most - least, most / 100, 0.01) / ticks;
  const power = 10 ** Math.floor(Math.log10(wanted));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= wanted) ?? 10);
  const [low, high] = [Math.floor(least / step) * step, (Math.floor(most / step) + 1) * step];
  const y = (/** @type {number} */ value) => (100 * (high - value)) / (high - low);
  for (let value = low; value < high + step / 2; value += step) {
    add(plot, "line", { class: "grid", x2: "100%", y1: `${y(value)}%`, y2: `${y(value)}%` });
    const text = grouped(value.toFixed(Math.max(0, -Math.floor(Math.log10(step)))));
    add(plot, "text", { class: "y", x: -8, y: `${y(value)}%` }, text + unit);
  }
  return y;
}

const canvas = (/** @type {Element} */ plot) => add(plot, "svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" });

/** Labels the first period of every few months or years. @param {Element} plot @param {View} view */
function timeAxis(plot, { series, rows, xs }) {
  const months = rows.map((i) => dated(series.periods[i])).map((day) => 12 * Number(day.slice(0, 4)) + Number(day.slice(5, 7)) - 1);
  const quarterly = isQuarter(series.periods[0]);
  const room = Math.max(2, plot.getBoundingClientRect().width / 80);
  const step = [1, 2, 3, 6, 12, 24, 60, 120].find((n) => (n >= 3 || !quarterly) && (months[months.length - 1] - months[0]) / n <= room) ?? 240;
  months.forEach((month, n) => {
    if (month % step !== 0 || month === months[n - 1] || (n === 0 && month === months[1]) || xs[n] > 97) return;
    const within = quarterly ? `Q${(month % 12) / 3 + 1}` : MONTHS[month % 12];
    const text = `${step < 12 ? `${within} ` : ""}${Math.floor(month / 12)}`;
    add(plot, "text", { class: "x", x: `${xs[n]}%`, y: "100%", dy: 18 }, text);
  });
}

/** @param {View} view */
function drawLevels(view) {
  const { series, rows, xs } = view;
  const plot = add(chart, "svg", { class: "plot", "aria-hidden": "true" });
  const values = rows.map((i) => Number(series.values[i]));
  const first = control("first").checked && series.first.length > 0 ? rows.map((i) => Number(series.first[i])) : [];
  const errors = series.statistics.standard_error;
  const bound = (/** @type {number} */ z) => (errors ? values.map((v, n) => v * Math.exp(z * Math.max(errors[rows[n]], 0))) : []);
  const [lower, upper] = [bound(-1.96), bound(1.96)];

  const tested = rows.map((i) => series.statuses[i]).lastIndexOf("backtest");
  add(plot, "rect", { class: "backtested", width: `${xs[tested] ?? 0}%`, height: "100%" });
  const y = axis(plot, [...values, ...first, ...lower, ...upper, ...(series.unit ? [0] : [])], 5);
  if (series.unit) add(plot, "line", { class: "zero", x2: "100%", y1: `${y(0)}%`, y2: `${y(0)}%` });
  const points = (/** @type {number[]} */ line) => line.map((v, n) => `${xs[n]},${y(v)}`);
  const lines = canvas(plot);
  add(lines, "polygon", { class: "band", points: [...points(upper), ...points(lower).reverse()].join(" ") });
  add(lines, "polyline", { class: "line", points: points(values).join(" ") });
  add(lines, "polyline", { class: "first", points: points(first).join(" ") });
  rows.forEach((i, n) => {
    if (MARKED.includes(series.statuses[i])) add(plot, "circle", { class: `mark ${series.statuses[i]}`, cx: `${xs[n]}%`, cy: `${y(values[n])}%`, r: 4 });
  });
  timeAxis(plot, view);
  add(plot, "line", { class: "cursor", y2: "100%" });
  byId("key-first").hidden = first.length === 0;
  byId("key-band").hidden = !errors;
}

/** @param {View} view @param {string} name */
function drawStatistic({ series, rows, xs }, name) {
  const isCount = name === "sample_size";
  add(chart, "h3", {}, label(name));
  const plot = add(chart, "svg", { class: "plot small", "aria-hidden": "true" });
  const values = rows.map((i) => series.statistics[name][i] * (isCount ? 1 : 100));
  const y = axis(plot, [0, ...values.filter((v) => v >= 0)], 2, isCount ? "" : "%");
  const half = Math.min(40 / rows.length, 1);
  const shapes = values.map((v, n) => {
    if (v < 0) return "";
    return isCount ? `M${Math.max(xs[n] - half, 0)},100V${y(v)}H${Math.min(xs[n] + half, 100)}V100z` : `${xs[n]},${y(v)} `;
  });
  if (isCount) add(canvas(plot), "path", { class: "bars", d: shapes.join("") });
  else add(canvas(plot), "polyline", { points: shapes.join("") });
  add(plot, "line", { class: "cursor", y2: "100%" });
}

/** Returns a row's fields, each as its title and its text. @param {Series} series @param {number} i */
function fields(series, i) {
  return [
    ["Period", spelled(series.periods[i])],
    [label(series.unit || "level"), grouped(series.values[i])],
    ...(series.first.length > 0 ? [["First release", grouped(series.first[i])]] : []),
    ...STATISTICS.filter((name) => series.statistics[name]).map((name) => [label(name), statistic(name, series.statistics[name][i])]),
    ["Status", series.statuses[i]],
  ];
}

/** @param {View} view */
function fillTable({ series, rows }) {
  const table = byId("history");
  table.replaceChildren();
  add(table, "caption", {}, series.name);
  const head = add(add(table, "thead"), "tr");
  for (const [title] of fields(series, 0)) add(head, "th", {}, title);
  const body = add(table, "tbody");
  for (const i of [...rows].reverse()) {
    const line = add(body, "tr");
    fields(series, i).forEach(([, text], column) => {
      add(line, column === 0 ? "th" : "td", column === 0 ? { scope: "row" } : {}, text);
    });
  }
}

/** @returns {View} */
function chosen() {
  const id = control("series").value;
  const series = (control("adjusted").checked && all.find((s) => s.adjusted && s.id === `${id}.sa`)) || find(id) || all[0];
  const times = series.periods.map(dated).map(Date.parse);
  const [end, years] = [times[times.length - 1], Number(control("range").value)];
  const rows = [...times.keys()].filter((i) => years === 0 || times[i] >= end - years * YEAR - 864e5);
  return { series, rows, xs: rows.map((i) => (100 * (times[i] - times[rows[0]])) / (end - times[rows[0]] || 1)) };
}

for (const s of all) {
  if (!s.adjusted) add(control("series"), "option", { value: s.id }, s.name);
}
let view = chosen();
let cursor = 0;

/** Moves the cursor to one of the view's rows, and reads it out. @param {number} n */
function point(n) {
  cursor = Math.max(0, Math.min(n, view.rows.length - 1));
  for (const line of chart.querySelectorAll(".cursor")) {
    line.setAttribute("x1", `${view.xs[cursor]}%`);
    line.setAttribute("x2", `${view.xs[cursor]}%`);
  }
  const [period, level, ...rest] = fields(view.series, view.rows[cursor]);
  byId("readout").textContent = [`${period[1]}: ${level[1]} ${view.series.unit}`.trim(), ...rest.map(([title, text]) => `${title} ${text}`)].join(" · ");
}

function draw() {
  view = chosen();
  chart.replaceChildren();
  drawLevels(view);
  for (const name of STATISTICS) {
    if (view.series.statistics[name] && name !== "standard_error") drawStatistic(view, name);
  }
  fillTable(view);
  point(Infinity);
}

const offer = (/** @type {string} */ name, /** @type {boolean} */ useful) => control(name).closest("label")?.toggleAttribute("hidden", !useful);
offer("series", all.filter((s) => !s.adjusted).length > 1);
offer("adjusted", all.some((s) => s.adjusted));
offer("first", all.some((s) => s.first.length > 0));
form.hidden = false;
form.addEventListener("change", draw);
window.matchMedia("(max-width: 860px)").addEventListener("change", draw);

chart.tabIndex = 0;
chart.setAttribute("role", "group");
chart.setAttribute("aria-label", "Chart. The arrow keys move through its periods.");
chart.addEventListener("keydown", (event) => {
  const to = { ArrowLeft: cursor - 1, ArrowRight: cursor + 1, Home: 0, End: Infinity }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  point(to);
});
for (const type of /** @type {const} */ (["pointermove", "pointerdown"])) {
  chart.addEventListener(type, (event) => {
    const box = (chart.firstElementChild ?? chart).getBoundingClientRect();
    const x = (100 * (event.clientX - box.left)) / box.width;
    point(view.xs.reduce((best, at, n) => (Math.abs(at - x) < Math.abs(view.xs[best] - x) ? n : best), 0));
  });
}
draw();
