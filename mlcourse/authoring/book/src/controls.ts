/** The boxes, menus and buttons that take each kind of answer. */

import type { Explorer } from "../../../explorer/src/explorer";
import { element } from "../../../explorer/src/ui/dom";
import type { Choice, Design, Entries, Exercise, Judged } from "./types";

export interface Controls {
  node: HTMLElement;
  read(): Entries;
  write(entries: Entries): void;
}

type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const ORDINALS = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth"];

export function controlsFor(exercise: Exercise, box: Element): Controls {
  if (exercise.kind === "written") {
    const field = element("textarea", { rows: 5 });
    return fromFields([field], [element("label", { class: "wide" }, "Your answer", field)]);
  }
  if (exercise.kind === "choice") return radios(exercise, box);
  if (exercise.kind === "stimulus") return sliders(exercise, box);
  const count = exercise.shape.reduce((a, b) => a * b, 1);
  const fields = Array.from({ length: count }, () => fieldFor(exercise));
  const labels = fields.map((field, i) =>
    element("label", { class: exercise.kind }, labelFor(exercise, i), field),
  );
  const controls = fromFields(fields, labels);
  if (exercise.shape.length === 2) {
    controls.node.classList.add("table");
    controls.node.style.setProperty("--columns", String(exercise.shape[1]));
  }
  return controls;
}

function fieldFor(exercise: Judged): Field {
  if (exercise.kind === "labels") {
    const options = exercise.options.map(([value, shown]) => element("option", { value }, shown));
    return element("select", {}, element("option", { value: "" }, "Choose…"), ...options);
  }
  // A phone's number pad may have no minus sign, so these are plain text boxes.
  const untouched = { autocomplete: "off", autocapitalize: "off", autocorrect: "off" };
  return element("input", { type: "text", spellcheck: "false", ...untouched });
}

function labelFor(exercise: Judged, i: number): string {
  const [length, width] = exercise.shape;
  if (width) return `Row ${Math.floor(i / width) + 1}, column ${(i % width) + 1}`;
  if (length) return ORDINALS[i] ?? `Item ${i + 1}`;
  if (exercise.kind === "formula") return "Your formula";
  return exercise.kind === "number" && exercise.unit ? `Answer (${exercise.unit})` : "Answer";
}

function fromFields(fields: Field[], labels: HTMLElement[]): Controls {
  return {
    node: element("div", { class: "fields" }, ...labels),
    read: () => fields.map(({ value }) => value),
    write(entries) {
      for (const [i, field] of fields.entries()) field.value = entries[i] ?? "";
    },
  };
}

/** Options that the task lists as "a.", "b." and so on move down beside their buttons. */
function radios({ name, options }: Choice, box: Element): Controls {
  const node = element("div", { class: "options", role: "radiogroup", "aria-label": "Options" });
  const inputs = options.map((value) => {
    const input = element("input", { type: "radio", name, value });
    const item = [...box.querySelectorAll("li")].find(
      (li) => li.querySelector("strong")?.textContent === `${value}.`,
    );
    const words = item ? [...(item.querySelector("p") ?? item).childNodes] : [value];
    node.append(element("label", {}, input, element("span", {}, ...words)));
    const list = item?.parentElement;
    item?.remove();
    if (!list?.children.length) list?.remove();
    return input;
  });
  return {
    node,
    read: () => [inputs.find(({ checked }) => checked)?.value ?? ""],
    write([value]) {
      for (const input of inputs) input.checked = input.value === value;
    },
  };
}

function sliders({ rig }: Design, box: Element): Controls {
  const host = box.querySelector(".mlcourse-explorer") as Element & { explorer: Explorer };
  const { store } = host.explorer;
  const names = ("terms" in rig.config ? rig.config.terms : []).flatMap(({ suffix }) =>
    ["at", "duration", "amplitude"].map((name) => name + suffix),
  );
  return {
    node: element("div"),
    read: () => names.map((name) => String(store.values.stimulus[name])),
    write(entries) {
      const numbers = entries.map(Number);
      if (numbers.length !== names.length || !numbers.every(Number.isFinite)) return;
      store.set("stimulus", Object.fromEntries(names.map((name, i) => [name, numbers[i]])));
    },
  };
}
