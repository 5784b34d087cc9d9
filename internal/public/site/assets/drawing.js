// Draws several lines as an SVG that needs no style sheet, and saves it.

import { add } from "./page.js";
import { MONTHS, roundTicks } from "./words.js";

/** @typedef {{id: string, name: string, pen: number, points: import("./measures.js").Point[]}} Line */

const COLOURS = ["#14549c", "#c25700", "#0d6b47", "#7039a8", "#b02a30", "#007c91", "#6b5d00", "#14213a"];
const DASHES = ["none", "7 3", "2 3"];
const [INK, MUTED, RULE] = ["#14213a", "#566176", "#dde2ea"];

/** Lines differ by more than their colour. @param {number} pen */
const stroke = (pen) => ({ fill: "none", stroke: COLOURS[pen % COLOURS.length], "stroke-width": 2, "stroke-dasharray": DASHES[pen % DASHES.length] });

/** Draws a sample of a line. @param {Element} svg @param {number} pen @param {number} x @param {number} y */
export const sample = (svg, pen, x, y) => add(svg, "path", { d: `M${x},${y}h26`, ...stroke(pen) });

/** Returns the first days of every few months between two times, with their labels. @param {number} start @param {number} end @param {number} room */
function timeTicks(start, end, room) {
  const [first, last] = [start, end].map((time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth());
  const step = [1, 3, 6, 12, 24, 60, 120].find((n) => (last - first) / n <= room) ?? 240;
  const ticks = [];
  for (let month = Math.ceil((first + 1) / step) * step; month <= last; month += step) {
    const year = Math.floor(month / 12);
    ticks.push({ time: Date.UTC(year, month % 12), text: `${step < 12 ? `${MONTHS[month % 12]} ` : ""}${year}` });
  }
  return ticks;
}

/**
 * @param {Element} parent @param {Line[]} lines Some of them must have points.
 * @param {string} title @param {number} width
 * @param {boolean} withKey Whether the names of the lines are below them.
 */
export function drawLines(parent, lines, title, width, withKey) {
  const [left, right, top, bottom] = [56, width - 22, 40, width < 600 ? 270 : 400];
  const height = bottom + 30 + (withKey ? 22 * lines.length + 10 : 0);
  const svg = add(parent, "svg", {
    width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title}. The table below has the figures.`,
    "font-family": "system-ui, Helvetica, Arial, sans-serif", "font-size": 12, fill: MUTED,
  });
  add(svg, "rect", { width, height, fill: "#fff" });
  add(svg, "text", { x: 8, y: 20, fill: INK, "font-size": 14, "font-weight": 600 }, title);
  const points = lines.flatMap((line) => line.points);
  const ticks = roundTicks(points.map((p) => Number(p.text)), 6);
  const [low, high] = [ticks[0].value, ticks[ticks.length - 1].value];
  const [start, end] = [points.reduce((a, p) => Math.min(a, p.time), Infinity), points.reduce((a, p) => Math.max(a, p.time), -Infinity)];
  const x = (/** @type {number} */ time) => (left + ((right - left) * (time - start)) / (end - start || 1)).toFixed(1);
  const y = (/** @type {number} */ value) => (top + ((bottom - top) * (high - value)) / (high - low)).toFixed(1);
  for (const { value, text } of ticks) {
    add(svg, "path", { d: `M${left},${y(value)}H${right}`, stroke: value === 0 ? MUTED : RULE });
    add(svg, "text", { x: left - 8, y: y(value), dy: 4, "text-anchor": "end" }, text);
  }
  for (const { time, text } of timeTicks(start, end, (right - left) / 70)) {
    add(svg, "path", { d: `M${x(time)},${bottom}v5`, stroke: MUTED });
    add(svg, "text", { x: x(time), y: bottom + 19, "text-anchor": "middle" }, text);
  }
  lines.forEach(({ name, pen, points }, n) => {
    const places = points.map((p) => [x(p.time), y(Number(p.text))]);
    add(svg, "path", { class: "series", d: places.map((place, i) => (i ? "L" : "M") + place).join(""), "stroke-linejoin": "round", ...stroke(pen) });
    for (const [cx, cy] of places.slice(-1)) add(svg, "circle", { cx, cy, r: 3, fill: stroke(pen).stroke });
    if (!withKey) return;
    sample(svg, pen, left, bottom + 42 + 22 * n);
    add(svg, "text", { x: left + 34, y: bottom + 46 + 22 * n, fill: INK }, name);
  });
  return svg;
}

/** @param {string} name @param {Blob} content */
export function save(name, content) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(content) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Returns a drawing with its key, as a file. @param {Line[]} lines @param {string} title @param {string} format svg or png */
export async function picture(lines, title, format) {
  const text = new XMLSerializer().serializeToString(drawLines(document.createElement("div"), lines, title, 960, true));
  if (format === "svg") return new Blob([text], { type: "image/svg+xml" });
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const bitmap = new OffscreenCanvas(2 * image.width, 2 * image.height);
  bitmap.getContext("2d")?.drawImage(image, 0, 0, bitmap.width, bitmap.height);
  return bitmap.convertToBlob();
}
