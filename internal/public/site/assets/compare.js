// Draws the series that the address names. Each control changes the address, and the page follows that.

import { readJSON, readSeries } from "./data.js";
import { drawLines, picture, sample, save } from "./drawing.js";
import { asPublished, rebased, sharedBases, yearlyChanges } from "./measures.js";
import { add, address, attempt, byId, control, fillTable, followAddress, offer, setAddress, setOptions } from "./page.js";
import { folded, grouped, spelled } from "./words.js";

/** @typedef {import("./measures.js").Chosen} Chosen */
/** @typedef {import("./drawing.js").Line} Line */

/** @type {{id: string, name?: string}[]} */
let indices = [];
/** @type {{ids: string[], lines: Line[], title: string, simulated: boolean}} */
let drawn = { ids: [], lines: [], title: "", simulated: false };

/** @param {string} index @returns {Promise<import("./data.js").Listing>} */
const readListing = (index) => readJSON(`${index}/data/series.json`);

/** @param {string} id @returns {Promise<Chosen>} */
async function readChosen(id) {
  const [prefix] = id.split(".");
  if (!indices.some((entry) => entry.id === prefix)) throw new Error(`There is no index ${prefix}.`);
  const index = await readListing(prefix);
  return { ...(await readSeries("", index, id)), index };
}

/** @param {Chosen} series */
const fullName = ({ id, name, unit, index }) => index.name + (id === index.id ? "" : `: ${name}`) + (unit ? `, in ${unit}` : "");

/** Returns a row for each day on which some period ends, with each line's point. @param {Line[]} lines */
function byDay(lines) {
  const each = lines.map((line) => new Map(line.points.map((point) => [point.time, point])));
  const times = [...new Set(each.flatMap((points) => [...points.keys()]))].sort((a, b) => a - b);
  return times.map((time) => ({ day: new Date(time).toISOString().slice(0, 10), points: each.map((points) => points.get(time)) }));
}

/** @param {Chosen[]} all */
function listChosen(all) {
  byId("chosen").replaceChildren();
  all.forEach((series, pen) => {
    const item = add(byId("chosen"), "li");
    sample(add(item, "svg", { width: 26, height: 6, "aria-hidden": "true" }), pen, 0, 3);
    const name = add(item, "span", {}, `${fullName(series)} `);
    if (series.index.simulated) add(name, "span", { class: "tag alert" }, "simulated");
    add(item, "button", { type: "button", "aria-label": `Remove ${fullName(series)}` }, "Remove").addEventListener("click", () => {
      choose(drawn.ids.filter((id) => id !== series.id));
      control("index", "picker").focus();
    });
  });
}

/** Sets the controls by the address, and returns the lines that they give. @param {Chosen[]} all @param {string[]} remarks */
function measure(all, remarks) {
  const [show, base, from] = ["show", "base", "from"].map((name) => address().get(name));
  control("show").value = "rebased";
  control("show").value = show ?? "rebased"; // It ignores any that it lacks.
  if (show && show !== control("show").value) remarks.push(`There is no view “${show}”.`);
  const bases = sharedBases(all.filter((s) => !s.unit));
  setOptions(control("base"), bases.map((period) => [period, spelled(period)]), base);
  const years = [...new Set(all.flatMap((s) => s.periods.map((period) => period.slice(0, 4))))].sort();
  setOptions(control("from"), [["", "The start"], ...years.map((year) => [year, year])], from);
  const rebasing = control("show").value === "rebased";
  offer("base", rebasing && bases.length > 0);
  if (rebasing && base && bases.length > 0 && !bases.includes(base)) remarks.push(`These series cannot all be based on ${base}, so the base is ${spelled(bases[0])}.`);
  return all.map((series, pen) => {
    let points = asPublished(series);
    if (rebasing) points = series.unit || bases.length === 0 ? [] : rebased(series, control("base").value);
    else if (control("show").value === "yearly" && !series.unit) points = yearlyChanges(series);
    points = points.filter(({ period }) => period >= control("from").value);
    if (rebasing && series.unit) remarks.push(`${series.name} is no level, so it cannot be rebased.`);
    else if (rebasing && bases.length === 0) remarks.push("These series share no period, so they cannot be rebased.");
    else if (points.length === 0) remarks.push(`${fullName(series)} has no figure to show.`);
    return { id: series.id, name: fullName(series), pen, points };
  });
}

function redraw(withKey = false) {
  byId("drawing").replaceChildren();
  if (drawn.lines.length > 0) drawLines(byId("drawing"), drawn.lines, drawn.title, byId("drawing").clientWidth, withKey);
}

/** @param {PromiseSettledResult<Chosen>[]} results */
function present(results) {
  const all = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  const remarks = all.length > 0 ? [] : ["Add a series to begin."];
  const lines = measure(all, remarks).filter((line) => line.points.length > 0);
  const simulated = all.some((s) => s.index.simulated);
  let title = control("show").value === "yearly" ? "Change on the year, in percent" : "As published";
  if (control("show").value === "rebased" && lines.length > 0) title = `${spelled(control("base").value)} = 100`;
  drawn = { ids: all.map((s) => s.id), lines, title: simulated ? `${title} (simulated data)` : title, simulated };
  listChosen(all);
  byId("remark").textContent = [...new Set(remarks)].join(" ");
  byId("saving").hidden = lines.length === 0;
  byId("figures").hidden = lines.length === 0;
  redraw();
  const alike = new Set(all.map((s) => s.index.frequency)).size === 1;
  const rows = byDay(lines).map(({ day, points }) => [spelled((alike && points.find(Boolean)?.period) || day), ...points.map((point) => grouped(point?.text ?? ""))]);
  fillTable(byId("history"), drawn.title, [alike ? "Period" : "Period to", ...lines.map((line) => line.name)], rows.reverse());
  for (const result of results) {
    if (result.status === "rejected") throw result.reason;
  }
}

const follow = () => attempt(() => Promise.allSettled([...new Set(address().getAll("series"))].map(readChosen)), present);

/** @param {string[]} ids */
function choose(ids) {
  // A base that the reader has not chosen gives way to the first that the series share.
  const base = address().has("base") ? control("base").value : "";
  setAddress([...ids.map((id) => ["series", id]), ["show", control("show").value], ["base", base], ["from", control("from").value]]);
  follow();
}

/** Offers the series of the index that the picker names. */
async function offerSeries() {
  const id = control("index", "picker").value;
  const { series } = await readListing(id);
  if (id !== control("index", "picker").value) return;
  byId("finder").hidden = series.length <= 25;
  const wanted = byId("finder").hidden ? "" : folded(control("find", "picker").value);
  setOptions(control("series", "picker"), series.filter((s) => folded(s.name).includes(wanted)).map((s) => [s.id, s.name]));
}

/** @param {unknown} error */
function tell(error) {
  byId("problem").textContent = error instanceof Error ? error.message : String(error);
}

byId("controls").addEventListener("change", (event) => {
  if (event.target === control("base")) setAddress([...address(), ["base", control("base").value]]);
  choose(drawn.ids);
});
byId("picker").addEventListener("input", (event) => {
  if (event.target === control("series", "picker")) return;
  control("series", "picker").replaceChildren();
  offerSeries().catch(tell);
});
byId("picker").addEventListener("submit", (event) => {
  event.preventDefault();
  const id = control("series", "picker").value;
  if (id) choose([...new Set([...drawn.ids, id])]);
});
byId("saving").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  const name = `comparison${drawn.simulated ? "-simulated" : ""}.${target.value}`;
  if (target.value !== "csv") return picture(drawn.lines, drawn.title, target.value).then((file) => save(name, file), tell);
  const quoted = (/** @type {string} */ id) => (/[",\n]/.test(id) ? `"${id.replaceAll('"', '""')}"` : id);
  const rows = byDay(drawn.lines).map(({ day, points }) => [day, ...points.map((point) => point?.text ?? "")]);
  const header = ["period_end", ...drawn.lines.map((line) => quoted(line.id))];
  return save(name, new Blob([header, ...rows].map((row) => `${row}\n`), { type: "text/csv" }));
});
for (const type of ["resize", "beforeprint", "afterprint"]) window.addEventListener(type, () => redraw(type === "beforeprint"));

try {
  byId("plain").hidden = true;
  ({ indices } = await /** @type {Promise<{indices: typeof indices}>} */ (readJSON("v1/catalog.json")));
  setOptions(control("index", "picker"), indices.map(({ id, name }) => [id, name ?? id]));
  byId("tool").hidden = false;
  followAddress(follow);
  await offerSeries();
} catch (error) {
  tell(error);
}
