// Makes an index's chart and tables follow its controls, and its address hold the series and the release.

import { chart, dated, drawLevels, drawStatistic, label } from "./chart.js";
import { asOf, listingInPage, readSeries } from "./data.js";
import { address, attempt, byId, control, fillTable, followAddress, offer, setAddress, setOptions } from "./page.js";
import { enliven } from "./table.js";
import { DAY, grouped, spelled } from "./words.js";

/** @typedef {import("./chart.js").View} View */

const STATISTICS = ["sample_size", "exposure", "volatility", "standard_error", "link_error", "imputed_share"];

const listing = listingInPage();
/** @type {View} */
let view;
let cursor = 0;

/** @param {string} name @param {number} value */
function statistic(name, value) {
  if (value < 0) return "–";
  return name === "sample_size" ? grouped(String(value)) : `${(100 * value).toFixed(2)}%`;
}

/** Returns a row's fields, each as its title and its text. @param {View} view @param {number} i */
function fields({ series, release, stood }, i) {
  return [
    ["Period", spelled(series.periods[i])],
    [label(series.unit || "level"), grouped(series.values[i])],
    ...(release ? [["As it was", grouped(stood[i]) || "–"]] : []),
    ...(series.first.length > 0 ? [["First release", grouped(series.first[i])]] : []),
    ...STATISTICS.filter((name) => series.statistics[name]).map((name) => [label(name), statistic(name, series.statistics[name][i])]),
    ["Status", series.statuses[i]],
  ];
}

/** Returns the id of the series that the controls name. */
function chosenID() {
  const id = control("series").value;
  return (control("adjusted").checked && listing.series.find((s) => s.adjusted && s.id === `${id}.sa`)?.id) || id;
}

/** @param {string} id */
function setChosen(id) {
  const adjusted = listing.series.some((s) => s.adjusted && s.id === id);
  control("series").value = adjusted ? id.replace(/\.sa$/, "") : id;
  control("adjusted").checked = adjusted;
}

/** @param {string} id @param {string} release @returns {Promise<View>} */
async function viewOf(id, release) {
  if (release !== "" && !listing.days[Number(release) - 1]) throw new Error(`There is no release ${release}.`);
  const series = await readSeries("../", listing, id, release !== "");
  const times = series.periods.map(dated).map(Date.parse);
  const [end, years] = [times[times.length - 1], Number(control("range").value)];
  const rows = [...times.keys()].filter((i) => years === 0 || times[i] >= end - (years * 365.25 + 1) * DAY);
  const xs = rows.map((i) => (100 * (times[i] - times[rows[0]])) / (end - times[rows[0]] || 1));
  return { series, rows, xs, withFirst: control("first").checked, release, stood: release ? asOf(series, Number(release)) : [] };
}

/** Moves the cursor to one of the view's rows, and reads it out. @param {number} n */
function point(n) {
  cursor = Math.max(0, Math.min(n, view.rows.length - 1));
  for (const line of chart.querySelectorAll(".cursor")) {
    line.setAttribute("x1", `${view.xs[cursor]}%`);
    line.setAttribute("x2", `${view.xs[cursor]}%`);
  }
  const [period, level, ...rest] = fields(view, view.rows[cursor]);
  byId("readout").textContent = [`${period[1]}: ${level[1]} ${view.series.unit}`.trim(), ...rest.map(([title, text]) => `${title} ${text}`)].join(" · ");
}

/** @param {View} next */
function draw(next) {
  view = next;
  setChosen(view.series.id);
  control("release").value = view.release;
  chart.replaceChildren();
  drawLevels(view);
  for (const name of STATISTICS) {
    if (view.series.statistics[name] && name !== "standard_error") drawStatistic(view, name);
  }
  const column = (/** @type {number} */ i, /** @type {number} */ part) => fields(view, i).map((field) => field[part]);
  fillTable(byId("history"), view.series.name, column(0, 0), view.rows.map((i) => column(i, 1)).reverse());
  offer("first", view.series.first.length > 0);
  point(Infinity);
}

/** Draws a choice. If that fails, the controls go back to what is drawn. @param {string} id @param {string} release */
const display = (id, release) => attempt(() => viewOf(id, release), draw, () => draw(view));

function update() {
  const [id, release] = [chosenID(), control("release").value];
  setAddress([["series", id === listing.id ? "" : id], ["release", release]]);
  display(id, release);
}

const unadjusted = listing.series.filter((s) => !s.adjusted);
setOptions(control("series"), unadjusted.map((s) => [s.id, s.name]));
const releases = listing.days.flatMap((day, n) => (day ? [[String(n + 1), `${spelled(day)}, release ${n + 1}`]] : []));
setOptions(control("release"), [["", "Today"], ...releases.reverse()]);
offer("series", unadjusted.length > 1);
offer("adjusted", unadjusted.length < listing.series.length);
offer("release", releases.length > 1);
byId("controls").hidden = false;
byId("controls").addEventListener("change", update);
draw(await viewOf(listing.id, ""));
window.matchMedia("(max-width: 860px)").addEventListener("change", () => draw(view));

const seriesTable = document.querySelector("table#series");
if (seriesTable instanceof HTMLTableElement) {
  enliven(seriesTable, (id) => {
    setChosen(id);
    update();
    chart.focus();
  });
}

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
followAddress(() => display(address().get("series") ?? listing.id, address().get("release") ?? ""));
