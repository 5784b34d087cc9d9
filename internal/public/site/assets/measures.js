// Makes series of different bases and frequencies comparable.

import { DAY, isQuarter, lastDay } from "./words.js";

/** @typedef {import("./data.js").Series & {index: import("./data.js").Listing}} Chosen */
/** @typedef {{period: string, time: number, text: string}} Point The time is that of the period's last day. */

/** @param {Chosen} series @returns {Point[]} */
export const asPublished = ({ periods, values }) => periods.map((period, i) => ({ period, time: lastDay(period), text: values[i] }));

/** Returns the month or the quarter in which a period ends. @param {string} period @param {boolean} quarterly */
function endsIn(period, quarterly) {
  if (isQuarter(period)) return period;
  return quarterly ? `${period.slice(0, 4)}-Q${Math.ceil(Number(period.slice(5, 7)) / 3)}` : period.slice(0, 7);
}

/**
 * Returns the periods in which all of some series have values. They are quarters if any series is quarterly, and otherwise months.
 * A monthly series must have all the months of a quarter.
 * @param {Chosen[]} all
 */
export function sharedBases(all) {
  const quarterly = all.some((s) => s.index.frequency === "quarterly");
  const each = all.map((s) => {
    const ends = s.periods.map((period) => endsIn(period, quarterly));
    return new Set(quarterly && s.index.frequency === "monthly" ? ends.filter((end, i) => end === ends[i + 2]) : ends);
  });
  return [...(each[0] ?? [])].filter((base) => each.every((ends) => ends.has(base)));
}

/** Scales a series so that the mean of its values which end in a base is 100. @param {Chosen} series @param {string} base */
export function rebased(series, base) {
  const within = series.values.filter((_, i) => endsIn(series.periods[i], isQuarter(base)) === base).map(Number);
  const mean = within.reduce((a, b) => a + b) / within.length;
  return asPublished(series).map((point) => ({ ...point, text: ((100 * Number(point.text)) / mean).toFixed(2) }));
}

/** Returns the last day of the period a year before, as the feed reckons it. @param {number} time @param {string} frequency */
function yearBefore(time, frequency) {
  if (frequency === "fortnightly") return time - 364 * DAY;
  const day = new Date(time);
  const monthEnd = Date.UTC(day.getUTCFullYear() - 1, day.getUTCMonth() + 1, 0);
  return frequency === "daily" ? Math.min(Date.UTC(day.getUTCFullYear() - 1, day.getUTCMonth(), day.getUTCDate()), monthEnd) : monthEnd;
}

/** Returns the change between two levels in percent. It works in exact decimals, as the feed does. @param {string} from @param {string} to */
function percentChange(from, to) {
  const decimals = Math.max(...[from, to].map((text) => (text.split(".")[1] ?? "").length));
  const [a, b] = [from, to].map((text) => BigInt(text.split(".")[0] + (text.split(".")[1] ?? "").padEnd(decimals, "0")));
  const hundredths = (20000n * (b - a) + (b < a ? -a : a)) / (2n * a);
  return (Number(hundredths) / 100).toFixed(2);
}

/** @param {Chosen} series */
export function yearlyChanges(series) {
  const points = asPublished(series);
  let before = 0;
  return points.flatMap((point) => {
    const ago = yearBefore(point.time, series.index.frequency);
    while (points[before + 1]?.time <= ago) before++;
    const { time, text } = points[before];
    // That day may have been closed.
    return time <= ago && ago - time <= 7 * DAY && Number(text) > 0 ? [{ ...point, text: percentChange(text, point.text) }] : [];
  });
}
