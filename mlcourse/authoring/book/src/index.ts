/** Bring a page's exercises to life, and show progress in the contents. */

import { element } from "../../../explorer/src/ui/dom";
import { mendLabels, reachScrollers } from "./access";
import { AnswerForm, NOT_KEPT } from "./form";
import { myNotebook } from "./notebook";
import { isKept, load, save } from "./storage";
import type { Lesson } from "./types";

export { judge } from "./judge";
export { asPython } from "./notebook";

/** Put "2/7" beside each lesson that has been begun. */
function markContents(current = ""): void {
  const links = ".bd-links a.reference, .toctree-wrapper a.reference";
  for (const link of document.querySelectorAll<HTMLAnchorElement>(links)) {
    const name = link.getAttribute("href")?.replace(/\.html$/, "");
    const progress = load(name === "#" ? current : (name ?? ""));
    link.querySelector(".lesson-progress")?.remove();
    if (!Array.isArray(progress)) continue;
    const [done, total] = progress.map(Number);
    const look = `lesson-progress${done === total ? " complete" : ""}`;
    const about = { class: look, role: "img", "aria-label": `${done} of ${total} exercises done` };
    link.append(element("span", about, `${done === total ? "✓ " : ""}${done}/${total}`));
  }
}

function tally(forms: AnswerForm[]): HTMLElement[] {
  const left = forms.filter(({ done }) => !done);
  const heading = element("strong", {}, left.length ? "Your tally." : "Lesson complete.");
  const line = element("p", {}, heading, ` ${forms.length - left.length} of ${forms.length} done.`);
  for (const [i, { box, title }] of left.entries()) {
    line.append(i ? ", " : " Left: ", element("a", { href: `#${box.id}` }, title));
  }
  return [line];
}

function openLesson(lesson: Lesson): void {
  const links = document.querySelector(".lesson-links") as HTMLElement;
  const notice = element("p", { class: "not-kept", role: "status" });
  const count = element("div");
  const again = links.cloneNode(true);
  links.after(notice);
  document.getElementById("mlcourse-tally")?.append(count, again);

  const forms = lesson.exercises.map((exercise) => {
    const box = document.getElementById(`exercise-${exercise.name}`) as HTMLElement;
    return new AnswerForm(exercise, box, `${lesson.name}/${exercise.name}`, refresh);
  });
  const counted = forms.filter(({ exercise }) => exercise.counts);

  function refresh(): void {
    if (counted.length) count.replaceChildren(...tally(counted));
    if (counted.some(({ entries }) => entries.length)) {
      save(lesson.name, [counted.filter(({ done }) => done).length, counted.length]);
    }
    notice.textContent = isKept() ? "" : NOT_KEPT;
    markContents(lesson.name);
  }
  refresh();

  let address = "";
  for (const link of document.querySelectorAll<HTMLAnchorElement>("a[data-my-notebook]")) {
    const fill = () => {
      const answers = new Map(forms.map(({ exercise, entries }) => [exercise.name, entries]));
      URL.revokeObjectURL(address);
      const file = new Blob([myNotebook(lesson, answers)], { type: "application/x-ipynb+json" });
      address = URL.createObjectURL(file);
      link.href = address;
    };
    for (const event of ["click", "auxclick", "contextmenu"]) link.addEventListener(event, fill);
  }
}

// On the window, this event comes after the explorers' own handler on the document.
addEventListener("DOMContentLoaded", () => {
  const data = document.getElementById("mlcourse-lesson")?.textContent;
  if (data) openLesson(JSON.parse(data));
  else markContents();
  mendLabels();
});
for (const event of ["load", "resize", "toggle"]) addEventListener(event, reachScrollers, true);
