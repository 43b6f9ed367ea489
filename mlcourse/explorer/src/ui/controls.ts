/** The sliders, the preset menu, the switches and the buttons. Lessons quote these labels. */

import { Dynamics } from "../dynamics";
import type { Store } from "../store";
import type { Slider } from "../types";
import { button, element } from "./dom";

/** A part of the page, and how to bring it up to date with the store. */
export interface Part {
  node: HTMLElement;
  update?: () => void;
}

const SWITCHES: Record<string, string> = {
  nullclines: "Nullclines",
  field: "Direction field",
  field_scale: "True lengths",
  flow: "Flow",
  dots: "Time dots",
  equilibria: "Equilibria",
  eigenvalues: "Eigenvalues",
  eigendirections: "Eigendirections",
  manifolds: "Manifolds",
  backward: "Backward in time",
  membrane: "Membrane",
  zoom: "Zoom",
  block_Ca: "Block Ca",
  block_K: "Block K",
};

/** A box for typing a number. Anything that `accept` turns down is put back as it was. */
function entry(label: string, get: () => number, accept: (value: number) => void) {
  const node = element("input", { type: "text", "aria-label": label, size: 7 });
  node.spellcheck = false;
  let shown = Number.NaN;
  const show = () => {
    shown = get();
    node.value = String(Number(shown.toPrecision(9)));
    if (node.value.length > 9) node.value = String(Number(shown.toPrecision(6)));
  };
  node.addEventListener("change", () => {
    const text = node.value.trim().replace("−", "-").replace(",", ".");
    const value = text ? Number(text) : Number.NaN;
    if (Number.isFinite(value)) accept(value);
    node.setAttribute("aria-invalid", String(get() !== value));
    show();
  });
  node.addEventListener("blur", () => node.removeAttribute("aria-invalid"));
  return { node, update: () => get() === shown || show() };
}

function slider(store: Store, { group, name, label, unit, range, step }: Slider): Part {
  const get = () => store.values[group][name];
  const set = (value: number) => store.set(group, { [name]: value });
  const [min, max] = range;
  const track = element("input", { type: "range", min, max, step, "aria-label": label });
  track.addEventListener("input", () => set(track.valueAsNumber));
  const box = entry(`${label} value`, get, set);
  const node = element(
    "div",
    { class: "slider" },
    element("span", { class: "name" }, label),
    track,
    box.node,
    element("span", { class: "unit" }, unit),
  );
  const update = () => {
    if (track.valueAsNumber !== get()) track.valueAsNumber = get();
    box.update();
  };
  return { node, update };
}

function presetMenu(store: Store): Part {
  const { presets } = store.config;
  const options = presets.map(({ label }) => element("option", {}, label));
  const menu = element("select", { "aria-label": "Preset" }, ...options);
  menu.append(element("option", { disabled: "", hidden: "" }, "Custom"));
  menu.addEventListener("change", () => store.apply(presets[menu.selectedIndex]));
  const update = () => {
    const index = presets.findIndex((preset) => store.matches(preset));
    menu.selectedIndex = index < 0 ? presets.length : index;
  };
  return { node: element("label", {}, "Preset", menu), update };
}

function toggle(store: Store, name: string): Part {
  const box = element("input", { type: "checkbox" });
  box.addEventListener("change", () => store.toggle(name));
  const update = () => {
    box.checked = store.on.has(name);
  };
  return { node: element("label", {}, box, SWITCHES[name]), update };
}

function runTime(store: Dynamics): Part {
  const accept = (value: number) => {
    if (value >= 1e-9 && value <= 1e12) store.duration = value;
    store.changed();
  };
  const { node, update } = entry("Run time", () => store.duration, accept);
  const unit = element("span", { class: "unit" }, store.config.timeUnit);
  return { node: element("label", {}, "Run time", node, unit), update };
}

export function group(name: string, parts: Part[]): Part {
  const node = element("div", { class: name }, ...parts.map((part) => part.node));
  const update = () => {
    for (const part of parts) part.update?.();
  };
  return { node, update };
}

export function sliders(store: Store): Part {
  const { sliders: all } = store.config;
  const part = group(
    "sliders",
    all.map((one) => slider(store, one)),
  );
  const widest = (texts: string[]) => `${Math.max(0, ...texts.map((text) => text.length))}ch`;
  part.node.style.setProperty("--name", widest(all.map(({ label }) => label)));
  part.node.style.setProperty("--unit", widest(all.map(({ unit }) => unit)));
  const wordy = all.some(({ label, unit }) => label.length + unit.length > 13);
  part.node.classList.toggle("wordy", wordy);
  return part;
}

export function toolbar(store: Store): Part {
  const { controls, presets } = store.config;
  const switches = Object.keys(SWITCHES).filter((name) => controls.includes(name));
  const parts = switches.map((name) => toggle(store, name));
  if (presets.length) parts.unshift(presetMenu(store));
  const buttons = [];
  if (store instanceof Dynamics) {
    if (controls.includes("run_time")) parts.push(runTime(store));
    if (controls.includes("continue")) {
      const node = button("Continue", () => store.resume());
      const update = () => {
        const { stop } = store.trajectory.solution;
        node.disabled = stop !== null && stop !== "long";
      };
      buttons.push({ node, update });
    }
  }
  if (controls.includes("keep")) {
    buttons.push({ node: button("Keep", () => store.keep()) });
    buttons.push({ node: button("Clear", () => store.clear()) });
  }
  buttons.push({ node: button("Reset", () => store.reset()) });
  return group("toolbar", [...parts, group("buttons", buttons)]);
}
