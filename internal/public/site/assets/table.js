// Lets the table of an index's series be searched and sorted.

import { add, byId } from "./page.js";
import { folded } from "./words.js";

/** @param {HTMLTableElement} table @param {(id: string) => void} choose Is told of the series that the reader picks. */
export function enliven(table, choose) {
  const body = table.tBodies[0];
  const rows = [...body.rows].map((row) => {
    const name = row.cells[0].firstChild?.textContent?.trim() ?? "";
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: name });
    row.cells[0].firstChild?.replaceWith(button, " ");
    button.addEventListener("click", () => choose(row.dataset.id ?? ""));
    // A dash, which stands for no figure, comes out as NaN.
    const figures = [...row.cells].map((cell) => Number.parseFloat((cell.textContent ?? "").replace("−", "-").replaceAll(",", "")));
    return { row, button, name, figures, text: folded(`${name} ${row.dataset.id}`) };
  });
  const finder = byId("finder");
  const input = /** @type {HTMLInputElement} */ (finder.querySelector("input"));
  let shown = rows;

  /** The rows are one stop for the Tab key, however many they are. @param {number} n */
  function stopAt(n) {
    for (const { button } of rows) button.tabIndex = button === shown[n]?.button ? 0 : -1;
  }
  function show() {
    const wanted = folded(input.value);
    shown = rows.filter(({ text }) => text.includes(wanted));
    body.replaceChildren(...shown.map(({ row }) => row));
    stopAt(0);
    /** @type {Element} */ (finder.lastElementChild).textContent = `${shown.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
  }

  const titles = [...(table.tHead?.rows[0].cells ?? [])];
  const { compare } = new Intl.Collator("en", { numeric: true });
  titles.forEach((title, column) => {
    const text = title.textContent ?? "";
    title.textContent = "";
    add(title, "button", { type: "button" }, text).addEventListener("click", () => {
      const ascending = title.ariaSort ? title.ariaSort === "descending" : column === 0;
      for (const other of titles) other.ariaSort = null;
      title.ariaSort = ascending ? "ascending" : "descending";
      rows.sort((a, b) => {
        if (column === 0) return (ascending ? 1 : -1) * compare(a.name, b.name);
        const [x, y] = [a.figures[column], b.figures[column]];
        return Number(Number.isNaN(x)) - Number(Number.isNaN(y)) || (ascending ? x - y : y - x) || 0;
      });
      show();
    });
  });
  body.addEventListener("keydown", (event) => {
    const at = shown.findIndex(({ button }) => button === event.target);
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: shown.length - 1 }[event.key];
    if (to === undefined || !shown[to]) return;
    event.preventDefault();
    stopAt(to);
    shown[to].button.focus();
  });
  input.addEventListener("input", show);
  finder.hidden = rows.length <= 10;
  show();
}
