// Draws one series of an index, with its statistics below it.

import { add, byId } from "./page.js";
import { isQuarter, MONTHS, roundTicks } from "./words.js";

/**
 * @typedef {object} View
 * @property {import("./data.js").Series} series
 * @property {number[]} rows Those in range.
 * @property {number[]} xs Their places, in percent.
 * @property {boolean} withFirst Whether the first releases are drawn.
 * @property {string} release An earlier one, or empty.
 * @property {string[]} stood The values as of that release.
 */

const MARKED = ["disrupted", "imputed", "judgment", "corrected"];

export const chart = byId("chart");
export const label = (/** @type {string} */ name) => name[0].toUpperCase() + name.slice(1).replace("_", " ");

/** Returns a quarter's first month, and any other period as it is. @param {string} period */
export const dated = (period) => (isQuarter(period) ? `${period.slice(0, 5)}${String(3 * Number(period[6]) - 2).padStart(2, "0")}` : period);

/**
 * Draws round ticks that span some values, and returns the place of a value in percent.
 * @param {Element} plot @param {number[]} values @param {number} count
 */
function axis(plot, values, count, unit = "") {
  const ticks = roundTicks(values, count);
  const [low, high] = [ticks[0].value, ticks[ticks.length - 1].value];
  const y = (/** @type {number} */ value) => (100 * (high - value)) / (high - low);
  for (const { value, text } of ticks) {
    add(plot, "line", { class: "grid", x2: "100%", y1: `${y(value)}%`, y2: `${y(value)}%` });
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
export function drawLevels(view) {
  const { series, rows, xs } = view;
  const plot = add(chart, "svg", { class: "plot", "aria-hidden": "true" });
  const values = rows.map((i) => Number(series.values[i]));
  const first = view.withFirst && series.first.length > 0 ? rows.map((i) => Number(series.first[i])) : [];
  const stood = rows.flatMap((i, n) => (view.stood[i] ? [{ x: xs[n], value: Number(view.stood[i]) }] : []));
  const errors = series.statistics.standard_error;
  const bound = (/** @type {number} */ z) => (errors ? values.map((v, n) => v * Math.exp(z * Math.max(errors[rows[n]], 0))) : []);
  const [lower, upper] = [bound(-1.96), bound(1.96)];

  const tested = rows.map((i) => series.statuses[i]).lastIndexOf("backtest");
  add(plot, "rect", { class: "backtested", width: `${xs[tested] ?? 0}%`, height: "100%" });
  const y = axis(plot, [...values, ...first, ...stood.map(({ value }) => value), ...lower, ...upper, ...(series.unit ? [0] : [])], 5);
  if (series.unit) add(plot, "line", { class: "zero", x2: "100%", y1: `${y(0)}%`, y2: `${y(0)}%` });
  const points = (/** @type {number[]} */ line) => line.map((v, n) => `${xs[n]},${y(v)}`);
  const lines = canvas(plot);
  add(lines, "polygon", { class: "band", points: [...points(upper), ...points(lower).reverse()].join(" ") });
  add(lines, "polyline", { class: "line", points: points(values).join(" ") });
  add(lines, "polyline", { class: "first", points: points(first).join(" ") });
  add(lines, "polyline", { class: "then", points: stood.map(({ x, value }) => `${x},${y(value)}`).join(" ") });
  for (const { x, value } of stood.slice(-1)) add(plot, "circle", { class: "last-then", cx: `${x}%`, cy: `${y(value)}%`, r: 4 });
  rows.forEach((i, n) => {
    if (MARKED.includes(series.statuses[i])) add(plot, "circle", { class: `mark ${series.statuses[i]}`, cx: `${xs[n]}%`, cy: `${y(values[n])}%`, r: 4 });
  });
  timeAxis(plot, view);
  add(plot, "line", { class: "cursor", y2: "100%" });
  byId("key-first").hidden = first.length === 0;
  byId("key-then").hidden = view.release === "";
  /** @type {Element} */ (byId("key-then").lastElementChild).textContent = `As of release ${view.release}`;
  byId("key-band").hidden = !errors;
}

/** @param {View} view @param {string} name */
export function drawStatistic({ series, rows, xs }, name) {
  const isCount = name === "sample_size";
  add(chart, "h2", {}, label(name));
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
