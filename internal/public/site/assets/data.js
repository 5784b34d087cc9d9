// Reads an index's series, from the page or else from the site's files.

/**
 * @typedef {object} Values
 * @property {string[]} periods
 * @property {string[]} values As published.
 * @property {string[]} statuses
 * @property {string[]} first Empty if no value was restated.
 * @property {Record<string, number[]>} statistics -1 where there is none.
 * @property {number[]} [releases] The release of each value.
 * @property {[number, number, string][]} [earlier] Each value that was restated: its row, its release and itself.
 */
/**
 * @typedef {object} Listed
 * @property {string} id
 * @property {string} name
 * @property {string} unit Empty for levels. Any other series may be zero or negative.
 * @property {boolean} adjusted For seasons.
 * @property {number} part The file that has its values.
 * @property {Values} [data] Those values, if they are in the page.
 */
/** @typedef {Listed & Values} Series */
/** @typedef {{id: string, name: string, frequency: string, simulated: boolean, release: number, series: Listed[], days: string[]}} Listing */

/** @type {Map<string, Promise<unknown>>} */
const fetched = new Map();

/** Reads one of the site's JSON files, once. @template T @param {string} path @returns {Promise<T>} */
export function readJSON(path) {
  const read = async () => {
    if (location.protocol === "file:") throw new Error("A page that is opened as a file cannot read the site's data. 'lintel serve' serves the site.");
    const response = await fetch(path).catch(() => null);
    if (response?.ok) return response.json();
    fetched.delete(path);
    throw new Error(`The file ${path} cannot be read. Please try again in a moment.`);
  };
  if (!fetched.has(path)) fetched.set(path, read());
  return /** @type {Promise<T>} */ (fetched.get(path));
}

/** @returns {Listing} */
export const listingInPage = () => JSON.parse(document.getElementById("data")?.textContent ?? "");

/**
 * @param {string} top The way to the top of the site.
 * @param {Listing} listing @param {string} id
 * @returns {Promise<Series>}
 */
export async function readSeries(top, listing, id, withVintages = false) {
  const listed = listing.series.find((s) => s.id === id);
  if (!listed) throw new Error(`There is no series ${id}.`);
  if (listed.data && !withVintages) return { ...listed, ...listed.data };
  /** @type {{release: number, series: Record<string, Values>}} */
  const part = await readJSON(`${top}${listing.id}/data/${listed.part}.json`);
  if (part.release !== listing.release || !part.series[id]) throw new Error("There is a new release. Please load the page again in a moment.");
  return { ...listed, ...part.series[id] };
}

/** Returns a series' values as they stood after a release. A period that had none is empty. @param {Series} series @param {number} release */
export function asOf(series, release) {
  const then = series.periods.map(() => "");
  for (const [row, number, value] of series.earlier ?? []) {
    if (number <= release) then[row] = value;
  }
  series.releases?.forEach((number, row) => {
    if (number <= release) then[row] = series.values[row];
  });
  return then;
}
