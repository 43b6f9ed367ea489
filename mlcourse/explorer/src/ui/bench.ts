/** The controls of a recording rig. */

import type { Rig } from "../rig";
import { group, type Part, sliders, toolbar } from "./controls";
import { button, element } from "./dom";

/** The protocol's menu and sliders, the blockers, and Record. */
export function amplifier(store: Rig): Part[] {
  const { protocols, title } = store.config;
  const options = Object.keys(protocols).map((name) => element("option", {}, name));
  const menu = element("select", { "aria-label": "Protocol" }, ...options);
  menu.addEventListener("change", () => {
    store.protocol = menu.value;
    store.changed();
  });
  const knobs = sliders(store);
  const update = () => {
    menu.value = store.protocol;
    store.config.sliders.forEach(({ name }, k) => {
      knobs.node.children[k].toggleAttribute("hidden", !protocols[store.protocol].includes(name));
    });
  };
  const name = element("strong", {}, title[0].toUpperCase() + title.slice(1));
  const node = element("div", { class: "row" }, name, element("label", {}, "Protocol", menu));
  const record = button("Record", () => store.record());
  record.classList.add("ready");
  const switches = toolbar(store);
  switches.node.prepend(record);
  return [{ node, update }, knobs, switches];
}

export function cursors(store: Rig): Part {
  const parts = ["Cursor A", "Cursor B"].map((label, k): Part => {
    const track = element("input", { type: "range", min: 0, "aria-label": label });
    track.addEventListener("input", () => {
      store.cursors[k] = track.valueAsNumber;
      store.changed();
    });
    const update = () => {
      const t = store.sweep?.t ?? [0, 1];
      track.disabled = !store.sweep;
      [track.step, track.max] = [String(t[1]), String(t.at(-1))];
      track.valueAsNumber = store.cursors[k];
    };
    return { node: element("div", { class: "timeline" }, label, track), update };
  });
  return group("row", parts);
}
