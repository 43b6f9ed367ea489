/** Arrange the panels so that the whole explorer fits the height of the window. */

import type { Panel } from "../panels/panel";

/** What a notebook's menus and toolbars take of the window, and the list of equilibria. */
const [AROUND, LIST] = [140, 84];
/** Narrower than this, the panels stand one above another and the page scrolls. */
const NARROW = 560;

/** `taken` is the height of the controls above and below the panels. */
export function arrange(grid: HTMLElement, panels: Panel[], taken: number, listed: boolean): void {
  const shown = panels.map(({ node }) => node).filter((node) => !node.hidden);
  const width = grid.clientWidth;
  grid.classList.toggle("fitted", width >= NARROW);
  const rows = shown.length > 2 ? 2 : 1;
  // Of an odd number, the panel that most needs height gets a column to itself.
  const need = (node: HTMLElement) => Number(node.dataset.least ?? 0);
  const stack = shown.find((node) => need(node) > 260);
  const square = shown.find((node) => ["plane", "3d"].includes(node.dataset.panel ?? ""));
  const tall = rows > 1 && shown.length % 2 ? (stack ?? square ?? shown[0]) : null;
  for (const node of shown) {
    node.classList.toggle("first", node === tall && node !== square);
    node.classList.toggle("last", node === tall && node === square);
  }
  const beside = shown.length === 2 && shown[1].dataset.panel === "membrane";
  const stacked = stack ? need(stack) : 0;
  const ideal = Math.max(stacked, rows > 1 ? 520 : 350);
  const least = Math.max(0.65 * stacked, rows > 1 ? 310 : 200);
  const room = innerHeight - AROUND - taken - (listed ? LIST : 0);
  grid.style.setProperty("--rows", String(rows));
  grid.style.setProperty("--columns", beside ? "minmax(0, 1fr) 230px" : "none");
  grid.style.setProperty("--height", `${Math.round(Math.max(least, Math.min(ideal, room)))}px`);
}
