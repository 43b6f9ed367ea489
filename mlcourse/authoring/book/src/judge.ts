/** The page's judge. It gives the replies of `exercises/kinds.py` and `functions.py`. */

import { tryDesign } from "./designs";
import { formulaValue } from "./formulas";
import { bracketed, listed, readNumber, rowsOf, short } from "./numbers";
import type { Entries, Formula, Judged, Labels, Numbers, OneNumber, Reply, Target } from "./types";
import { Wrong } from "./types";

/** Return an exercise's entries, with a list that was typed into one box spread out. */
export const itemsOf = ({ kind }: Judged, entries: Entries) =>
  kind === "numbers" || kind === "design" ? listed(entries) : entries;

export function judge(exercise: Judged, entries: Entries): Reply {
  const items = itemsOf(exercise, entries);
  if (!items.length || items.some((item) => !item.trim())) {
    const verb = ["choice", "labels"].includes(exercise.kind) ? "Choose" : "Type";
    const where = items.length > 1 ? " in every box" : "";
    return { kind: "blank", text: `${verb} an answer${where}, then press Check.` };
  }
  try {
    examine(exercise, items);
  } catch (error) {
    if (error instanceof Wrong) return { kind: "wrong", text: error.message };
    throw error;
  }
  return { kind: "right", text: exercise.why };
}

function examine(exercise: Judged, items: Entries): void {
  const values = () => items.map((item) => readNumber(item));
  if (exercise.kind === "number") oneNumber(exercise, readNumber(items[0], exercise.unit));
  else if (exercise.kind === "numbers") numbers(exercise, values());
  else if (exercise.kind === "labels") labels(exercise, items);
  else if (exercise.kind === "formula") formula(exercise, items);
  else if (exercise.kind === "choice") {
    if (items[0] !== exercise.right) throw new Wrong(exercise.replies[items[0]]);
  } else if (exercise.kind === "design" && items.length !== (exercise.shape[0] ?? 1)) {
    throw new Wrong("Give one number in each box.");
  } else tryDesign(exercise, values());
}

function unforeseen({ guess }: Judged, finding: string): Wrong {
  return new Wrong([finding, guess, "For a hint, open Hint 1 below."].filter(Boolean).join("\n"));
}

function oneNumber(exercise: OneNumber, value: number): void {
  const { right, tolerance, unit } = exercise;
  const from = (other: number) => Math.abs(value - other);
  if (from(right) <= tolerance) return;
  const nearest = [...exercise.mistakes].sort((a, b) => from(a.value) - from(b.value));
  const mistake = nearest.find((wrong) => from(wrong.value) <= wrong.reach);
  if (mistake) throw new Wrong(mistake.reply);
  const given = `${short(value)} ${unit}`.trim();
  if (from(-right) <= tolerance) throw new Wrong(`${given} has the wrong sign.`);
  if (value && [1e3, 1e-3].some((factor) => Math.abs(value * factor - right) <= tolerance)) {
    throw new Wrong(`${given} is out by a factor of 1,000. Check the units.`);
  }
  if (from(right) <= 4 * tolerance && 4 * tolerance < Math.abs(right) / 4) {
    throw unforeseen(exercise, `${given} is close, but not as precise as the task asks.`);
  }
  throw unforeseen(exercise, `It is not ${given}.`);
}

function numbers(exercise: Numbers, values: number[]): void {
  const { right, shape, ordered } = exercise;
  const near = (target: Target, i: number, j: number) =>
    Math.abs(values[i] - target.values[j]) <= target.tolerances[j];
  const rows = rowsOf([...values.keys()], shape[1] ?? 1);
  // Whether the rows from `k` on can each be paired with one of the target's `free` rows.
  const paired = (target: Target, k: number, free: number[][]): boolean =>
    k === rows.length ||
    (ordered ? [rows[k]] : free).some(
      (row) =>
        row.every((j, column) => near(target, rows[k][column], j)) &&
        paired(
          target,
          k + 1,
          free.filter((other) => other !== row),
        ),
    );
  const matches = (target: Target) =>
    target.values.length === values.length && paired(target, 0, rows);

  if (matches(right)) return;
  const mistake = exercise.mistakes.find(matches);
  if (mistake) throw new Wrong(mistake.reply);
  const given = bracketed(values.map(short), shape);
  if (values.length !== right.values.length) {
    throw new Wrong(`I got ${given}, which is not the number or layout of values asked for.`);
  }
  if (!ordered || shape.length !== 1) throw unforeseen(exercise, `It is not ${given}.`);
  const wrong = values.filter((_, i) => !near(right, i, i));
  const finding =
    wrong.length > 1 ? "more than one value is not right" : `look again at ${short(wrong[0])}`;
  throw unforeseen(exercise, `In ${given}, ${finding}.`);
}

function labels(exercise: Labels, words: Entries): void {
  if (words.join() === exercise.right.join()) return;
  const mistake = exercise.mistakes.find(({ value }) => value.join() === words.join());
  if (mistake) throw new Wrong(mistake.reply);
  throw unforeseen(
    exercise,
    "More than one item is not right. Go through them again, with a reason for each. " +
      "When only one is left, I will help with that one.",
  );
}

/** Each number of decimal places at which `want` rounds to `got`. */
function placesRoundedTo(got: number[], want: number[]): number[] {
  return [...Array(9).keys()].filter((places) =>
    got.every(
      (value, i) =>
        Math.abs(value - Number(value.toFixed(places))) <= 1e-13 * Math.abs(value) &&
        Math.abs(value - want[i]) <= 0.500001 * 10 ** -places,
    ),
  );
}

function formula(exercise: Formula, items: Entries): void {
  const { cases, right, rtol, atol, decimals } = exercise;
  const results = cases.map(({ values }) => items.map((f) => formulaValue(f, exercise, values)));
  const same = (got: number[], want: number[]) =>
    got.every((value, i) => Math.abs(value - want[i]) <= atol + rtol * Math.abs(want[i]));
  const failed = results.findIndex(
    (got, k) =>
      !same(got, right[k]) &&
      !placesRoundedTo(got, right[k]).some((places) => decimals !== null && places >= decimals),
  );
  if (failed < 0) return;
  const got = results[failed];
  const isReal = (values: number[]) => values.every(Number.isFinite);
  const shown = isReal(got) ? bracketed(got.map(short), exercise.shape) : "no real number";
  const finding = `I tried ${cases[failed].tried}, and got ${shown}.`;
  const mistake = exercise.mistakes.find((wrong) =>
    wrong.results.every((want, k) => {
      if (want === null) return !isReal(results[k]);
      if (want.length !== got.length) return false;
      return same(results[k], want) || placesRoundedTo(results[k], want).some(Boolean);
    }),
  );
  if (mistake) throw new Wrong(`${finding}\n${mistake.reply}`);
  if (!isReal(got)) {
    const causes = "a division by zero, or the square root or logarithm of a negative number";
    throw new Wrong(`${finding}\nLook for ${causes}.`);
  }
  if (got.some(Boolean) && placesRoundedTo(got, right[failed]).length) {
    throw new Wrong(
      `${finding}\nThat is the right value with its last digits cut off. Return it unrounded.`,
    );
  }
  throw unforeseen(exercise, finding);
}
