/** Write a reader's answers into the lesson's notebook. What was typed never becomes code. */

import { withPoints } from "./formulas";
import { itemsOf } from "./judge";
import { bracketed, readNumber, rowsOf } from "./numbers";
import type { Entries, Judged, Lesson } from "./types";

/** Return the answer as a Python value. Whatever is not a number is in quotes. */
export function asPython(exercise: Judged, entries: Entries): string {
  const { kind, shape } = exercise;
  const items = itemsOf(exercise, entries).map((item) => {
    if (!item.trim()) return "...";
    if (kind === "choice" || kind === "labels") return JSON.stringify(item);
    if (kind === "formula") return JSON.stringify(withPoints(item));
    try {
      return String(readNumber(item, exercise.kind === "number" ? exercise.unit : ""));
    } catch {
      return JSON.stringify(item);
    }
  });
  if (kind !== "stimulus") return bracketed(items, shape);
  return rowsOf(items, 3)
    .map(([at, length, size]) => `ml.pulse(at=${at}, duration=${length}, amplitude=${size})`)
    .join(" + ");
}

/** Escape all that Markdown, HTML or MathJax would act on. */
const asMarkdown = (text: string) =>
  text
    .replace(/[\\`*_[\]#~|$]/g, "\\$&")
    .replace(/&/g, "&amp;")
    .replace(/</g, "&lt;");

function filledIn(source: string, { variable }: Judged, value: string): string {
  const line = `${variable} = ${value}`;
  const filled = source.replace(new RegExp(`^${variable} = \\.\\.\\.`, "m"), () => line);
  // A skeleton with other gaps in it would not run.
  const gaps = source.match(/(=|return) \.\.\./g) ?? [];
  return filled !== source && gaps.length === 1 ? filled : line;
}

export function myNotebook(lesson: Lesson, answers: Map<string, Entries>): string {
  const notebook = structuredClone(lesson.notebook);
  for (const exercise of lesson.exercises) {
    const entries = answers.get(exercise.name) ?? [];
    const cell = notebook.cells.find(({ id }) => id === exercise.cell);
    if (!cell || !entries.join("").trim()) continue;
    cell.source =
      exercise.kind === "written"
        ? asMarkdown(entries[0])
        : filledIn([cell.source].flat().join(""), exercise, asPython(exercise, entries));
  }
  return `${JSON.stringify(notebook, null, 1)}\n`;
}
