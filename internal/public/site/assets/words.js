// Spells numbers and periods, and places periods in time.

export const DAY = 864e5;
export const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export const grouped = (/** @type {string} */ number) =>
  number.replace(/^-(?!0\.?0*$)/, "−").replace(/^-/, "").replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

/** Drops case and accents. @param {string} text */
export const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

export const isQuarter = (/** @type {string} */ period) => period[5] === "Q";

/** @param {string} period */
export function spelled(period) {
  const [year, month, day] = period.split("-");
  if (isQuarter(period)) return `${month} ${year}`;
  return `${day ? `${Number(day)} ` : ""}${MONTHS[Number(month) - 1]} ${year}`;
}

/** Returns the start of a period's last day, in milliseconds. @param {string} period */
export function lastDay(period) {
  const [year, within, day] = period.split("-");
  if (day) return Date.parse(period);
  return Date.UTC(Number(year), isQuarter(period) ? 3 * Number(within[1]) : Number(within), 0);
}

/**
 * Returns round numbers that span some values, from the lowest, each with its label.
 * @param {number[]} values @param {number} count About how many are wanted.
 */
export function roundTicks(values, count) {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const wanted = Math.max(most - least, most / 100, 0.01) / count;
  const power = 10 ** Math.floor(Math.log10(wanted));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= wanted) ?? 10);
  const ticks = [];
  for (let n = Math.floor(least / step); n <= Math.floor(most / step) + 1; n++) {
    ticks.push({ value: n * step, text: grouped((n * step).toFixed(Math.max(0, -Math.floor(Math.log10(step))))) });
  }
  return ticks;
}
