// Carries a price forward by a series.

import { listingInPage, readSeries } from "./data.js";
import { add, attempt, byId, control, offer, setOptions } from "./page.js";
import { grouped, spelled } from "./words.js";

/** @typedef {import("./data.js").Series} Series */

const listing = listingInPage();
const answer = byId("answer");

/** Reads a price, whose thousands may be marked by commas or spaces. It is NaN if that leaves a doubt. @param {string} text */
const parsePrice = (text) => (/^(\d{1,12}|\d{1,3}([,\s]\d{3}){1,3})(\.\d\d?)?$/.test(text) ? Number(text.replace(/[,\s]/g, "")) : Number.NaN);

/** Gives a sum to four digits, since more would feign precision. @param {number} sum */
const money = (sum) => Number(sum.toPrecision(4)).toLocaleString("en");

/**
 * Returns the standard error of the logarithmic change from a row to the last, or NaN if one that it needs is not published.
 * The feed has no covariances, so the errors of the two levels, or of the changes between them, are taken as independent.
 * @param {Series} series @param {number} row
 */
function changeError({ statistics, periods }, row) {
  const { standard_error: levels, link_error: links } = statistics;
  const errors = levels ? [levels[row], levels[periods.length - 1]] : links?.slice(row + 1);
  return errors?.every((error) => error >= 0) ? Math.hypot(...errors) : Number.NaN;
}

/** @param {Series} series */
function reckon(series) {
  const last = series.periods.length - 1;
  const earlier = series.periods.slice(0, last).reverse();
  const wanted = control("period").value;
  setOptions(control("period"), earlier.map((period) => [period, spelled(period)]), wanted);
  answer.replaceChildren();
  if (last === 0) throw new Error("This series has only one value so far.");
  if (wanted && !earlier.includes(wanted)) {
    control("period").value = "";
    throw new Error(`This series has no earlier value for ${spelled(wanted)}. Please choose another date.`);
  }
  const text = control("price").value.trim();
  if (text === "") return;
  const price = parsePrice(text);
  if (!(price > 0)) throw new Error("Please give the price in figures, such as 250000 or 250,000.");

  const row = series.periods.indexOf(control("period").value);
  const ratio = Number(series.values[last]) / Number(series.values[row]);
  const figures = add(answer, "dl", { class: "figures" });
  /** @param {string} title @param {string} figure */
  const give = (title, figure, kind = "") => {
    const pair = add(figures, "div");
    add(pair, "dt", {}, title);
    add(pair, "dd", { class: kind }, figure);
  };
  give(`At the latest level, ${spelled(series.periods[last])}`, money(price * ratio), "level");
  give("Change", `${ratio > 1 ? "+" : ""}${grouped((100 * ratio - 100).toFixed(1))}%`);
  const spread = Math.exp(1.96 * changeError(series, row));
  if (spread) give("The index's 95% band", `${money((price * ratio) / spread)} to ${money(price * ratio * spread)}`, "band-of-index");
  const [from, to] = [row, last].map((i) => `${grouped(series.values[i])} in ${spelled(series.periods[i])}`);
  const doubt = spread
    ? "The band covers only the sampling error of the index. It is approximate, and tends to be too wide for a recent date."
    : "The index publishes no sampling error for these periods, so there is no band. That does not make the figure exact.";
  add(answer, "p", {}, `${series.name} went from ${from} to ${to}. ${doubt}`);
}

const update = () => attempt(() => readSeries("../", listing, control("series").value), reckon, () => answer.replaceChildren());

const levels = listing.series.filter((s) => !s.unit && !s.adjusted);
setOptions(control("series"), levels.map((s) => [s.id, s.name]));
offer("series", levels.length > 1);
byId("controls").hidden = false;
byId("controls").addEventListener("change", update);
byId("controls").addEventListener("submit", (event) => event.preventDefault());
// While a price is typed it may be no number yet, which is no fault.
control("price").addEventListener("input", () => (parsePrice(control("price").value.trim()) > 0 ? update() : answer.replaceChildren()));
update();
