/** The text under the panels: the values under the pointer, notes, and the equilibria. */

import { assignment, formatEigenvalues } from "../draw/format";
import type { Dynamics } from "../dynamics";
import type { Chart } from "../panels/chart";
import { fillOf } from "../panels/marks";
import type { Store } from "../store";
import type { Part } from "./controls";
import { button, element, setText } from "./dom";

const MAX_LISTED = 9;

const unbroken = (text: string) => text.replaceAll(" = ", "\u00a0=\u00a0");

export function readout(store: Store, hint: string): Part {
  const node = element("div", { class: "readout" });
  let shown: string | undefined;
  const update = () => {
    const values = store.readout();
    const zooming = "Drag a box, click or turn the wheel to zoom.";
    const idle = store.on.has("zoom") ? zooming : hint;
    const key = values.join() || idle;
    if (key === shown) return;
    shown = key;
    node.classList.toggle("hint", !values.length);
    node.replaceChildren(...(values.length ? values : [idle]).map((v) => element("span", {}, v)));
  };
  return { node, update };
}

export function note(store: { note: string }): Part {
  const node = element("div", { class: "note", role: "status" });
  return { node, update: () => setText(node, store.note) };
}

/** One line for each equilibrium. Given a `plane`, each line has a button to zoom in on it. */
export function equilibriumList(store: Dynamics, plane: Chart | undefined): Part {
  const { config } = store;
  const node = element("ul", { class: "equilibria", "aria-label": "Equilibria" });
  const zoomTo = (k: number) => {
    const { state } = store.equilibria[k];
    plane?.zoom(10, [state[config.axes[0]], state[config.axes[1]] ?? 0], true);
  };
  const rows = Array.from({ length: MAX_LISTED }, (_, k) => {
    const [mark, text] = [element("span"), element("span", { class: "text" })];
    const row = element("li", {}, mark, text);
    if (plane) row.append(button("Zoom here", () => zoomTo(k)));
    return { row, mark, text };
  });
  const last = element("li");
  node.append(...rows.map(({ row }) => row), last);

  const update = () => {
    node.hidden = !store.on.has("equilibria");
    if (node.hidden) return;
    const { equilibria } = store;
    const flat = equilibria.every(({ kind }) => kind === "degenerate");
    const endless = flat && equilibria.length > MAX_LISTED;
    rows.forEach(({ row, mark, text }, k) => {
      row.hidden = endless || k >= equilibria.length;
      if (row.hidden) return;
      const { state, kind, eigenvalues } = equilibria[k];
      const where = config.variables.map((variable, i) => unbroken(assignment(variable, state[i])));
      const name = state.length === 1 ? kind.replace(" node", "") : kind;
      const word = state.length === 1 ? "eigenvalue" : "eigenvalues";
      const more = store.on.has("eigenvalues") ? `; ${word} ${formatEigenvalues(eigenvalues)}` : "";
      const look = `mark ${fillOf(equilibria[k])}`;
      if (mark.className !== look) mark.className = look;
      setText(text, `${name} at ${where.join(", ")}${more}`);
    });
    const unlisted = equilibria.length - MAX_LISTED;
    last.hidden = equilibria.length > 0 && unlisted <= 0;
    const more = endless ? "Too many equilibria to list, all degenerate" : `and ${unlisted} more`;
    setText(last, unlisted > 0 ? more : "No equilibria found");
  };
  return { node, update };
}
