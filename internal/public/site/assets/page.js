// Reads and builds a page. Text goes into it only as text.

export const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** Returns the control that has a name, in one of the page's forms. @param {string} name */
export const control = (name, form = "controls") =>
  /** @type {HTMLInputElement} */ (/** @type {HTMLFormElement} */ (byId(form)).elements.namedItem(name));

/** Shows a control, or hides it. @param {string} name @param {boolean} useful */
export const offer = (name, useful) => control(name).closest("label")?.toggleAttribute("hidden", !useful);

/**
 * Adds an element, which is SVG if it is or lies in one.
 * @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes
 */
export function add(parent, tag, attributes = {}, text = "") {
  const isSVG = tag === "svg" || parent instanceof SVGElement;
  const element = isSVG ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * Gives a select its options, each a value and its text. It selects the wanted one, or else the first.
 * @param {HTMLInputElement} select @param {string[][]} options @param {string | null} wanted
 */
export function setOptions(select, options, wanted = null) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === wanted)));
}

/** Fills a table. The first cell of a row heads it. @param {Element} table @param {string} caption @param {string[]} titles @param {string[][]} rows */
export function fillTable(table, caption, titles, rows) {
  table.replaceChildren();
  add(table, "caption", {}, caption);
  const head = add(add(table, "thead"), "tr");
  for (const title of titles) add(head, "th", {}, title);
  const body = add(table, "tbody");
  for (const [first, ...rest] of rows) {
    const line = add(body, "tr");
    add(line, "th", { scope: "row" }, first);
    for (const text of rest) add(line, "td", {}, text);
  }
}

/** Returns the choice that the address holds. */
export const address = () => new URLSearchParams(location.hash.slice(1));

/** Puts a choice into the address. It leaves out what is empty. @param {string[][]} choice */
export function setAddress(choice) {
  history.replaceState(null, "", `#${new URLSearchParams(choice.filter(([, value]) => value !== ""))}`.replace(/^#$/, location.pathname));
}

/** Calls follow now, and whenever the address holds another choice. A link within the page holds none. @param {() => void} follow */
export function followAddress(follow) {
  window.addEventListener("hashchange", () => (location.hash === "" || location.hash.includes("=")) && follow());
  follow();
}

let attempts = 0;

/**
 * Gets something ready, and then shows it, unless the reader has asked for something else since. It tells of a failure.
 * @template T @param {() => Promise<T>} prepare @param {(ready: T) => void} show
 */
export async function attempt(prepare, show, failed = () => {}) {
  const own = ++attempts;
  document.body.ariaBusy = "true";
  let problem = "";
  try {
    const ready = await prepare();
    if (own === attempts) show(ready);
  } catch (error) {
    problem = error instanceof Error ? error.message : String(error);
  }
  if (own !== attempts) return;
  if (problem) failed();
  byId("problem").textContent = problem;
  document.body.ariaBusy = "false";
}
