/** One exercise on the page: its controls, its reply and its place in storage. */

import { element } from "../../../explorer/src/ui/dom";
import { type Controls, controlsFor } from "./controls";
import { judge } from "./judge";
import { isKept, load, save } from "./storage";
import type { Entries, Exercise, Reply } from "./types";

const HEADINGS = {
  right: "Right.",
  wrong: "Not right yet.",
  blank: "This exercise is not answered yet.",
};

export const NOT_KEPT =
  "This browser blocks storage, so nothing is kept when you leave this page. " +
  "Download your notebook before you go.";

export class AnswerForm {
  /** What the reader has given. An explorer that is still as it began has given nothing. */
  entries: Entries = [];
  done = false;
  readonly title: string;
  private readonly controls: Controls;
  private readonly reply = element("div", { class: "reply mathjax_ignore", role: "status" });

  constructor(
    readonly exercise: Exercise,
    readonly box: HTMLElement,
    private readonly key: string,
    private readonly changed: () => void,
  ) {
    const form = box.querySelector("form") as HTMLFormElement;
    this.title =
      box.querySelector(".exercise-title")?.textContent?.match(/Exercise \d+/)?.[0] ?? "";
    this.controls = controlsFor(exercise, box);
    const check = exercise.kind === "written" ? [] : [element("button", {}, "Check")];
    form.prepend(this.controls.node, ...check, this.reply);
    this.restore();

    let before = this.controls.read().join("\n");
    const update = (checked: boolean) => {
      const entries = this.controls.read();
      if (!checked && entries.join("\n") === before) return;
      before = entries.join("\n");
      this.entries = entries;
      save(key, { entries, checked });
      this.show(checked);
      this.changed();
    };
    form.addEventListener("input", () => update(false));
    if (exercise.kind === "stimulus") box.addEventListener("mlcourse-change", () => update(false));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      update(true);
    });
  }

  /** Replies are not stored: an answer is judged afresh, in case the exercise was corrected. */
  private restore(): void {
    const { entries, checked } = (load(this.key) ?? {}) as Record<string, unknown>;
    if (!Array.isArray(entries)) return;
    this.controls.write(entries.map(String));
    this.entries = this.controls.read();
    this.show(checked === true);
    if (this.box instanceof HTMLDetailsElement && this.entries.join("")) this.box.open = true;
  }

  private show(checked: boolean): void {
    const { exercise, entries, reply } = this;
    if (exercise.kind === "written") {
      this.done = entries[0].trim() !== "";
      const kept = "Kept in this browser. A person marks this one, in your downloaded notebook.";
      const note = this.done ? (isKept() ? kept : NOT_KEPT) : "";
      if (reply.textContent !== note) reply.textContent = note;
    } else {
      const verdict = checked ? judge(exercise, entries) : null;
      this.done = verdict?.kind === "right";
      reply.dataset.kind = verdict?.kind ?? "";
      reply.replaceChildren(...(verdict ? paragraphs(verdict) : []));
    }
    this.box.classList.toggle("done", this.done);
  }
}

function paragraphs({ kind, text }: Reply): HTMLElement[] {
  const lines = text.split("\n").map((line) => {
    const pieces = line.split("`").map((piece, i) => (i % 2 ? element("code", {}, piece) : piece));
    return element("p", {}, ...pieces);
  });
  lines[0].prepend(element("strong", {}, HEADINGS[kind]), " ");
  return lines;
}
