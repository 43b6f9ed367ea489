/** Read numbers as people type them, and show them as the notebook does. */

import { BUILTINS, evaluate } from "./arithmetic";
import { type Entries, Wrong } from "./types";

/** Return the number, or the result of the calculation, in `typed`. It may end with its unit. */
export function readNumber(typed: string, unit = ""): number {
  const squeeze = (text: string) => text.normalize("NFKC").replace(/[\s\u200b]/g, "");
  let text = squeeze(typed.replace(/[⁻⁰¹²³⁴-⁹]+(?<=\d.+)/g, "^($&)"));
  const bare = squeeze(typed);
  if (unit && bare.endsWith(squeeze(unit))) text = bare.slice(0, -squeeze(unit).length);
  text = text
    .replace(/[−–—‐‑]/g, "-")
    .replace(/[×·⋅]/g, "*")
    .replace(/[÷⁄]/g, "/")
    .replace(/,(?=\d)/g, ".");
  const refuse = (): never => {
    throw new Wrong(
      `I cannot read “${typed.trim().slice(0, 100)}” as a number. ` +
        "Give one number, such as -12.5, with no unit.",
    );
  };
  try {
    const value = evaluate(text, new Map(), BUILTINS, refuse);
    return Number.isFinite(value) ? value : refuse();
  } catch {
    return refuse();
  }
}

/** Return the items of a list, also if all of it was typed into the first box. */
export function listed(entries: Entries): Entries {
  const [first = "", ...others] = entries;
  if (!others.length || others.some((entry) => entry.trim())) return entries;
  const text = first.replace(/[[\]]/g, "").trim();
  // A comma between two digits may be a decimal one, so it is the last mark to be tried.
  const splits = [/;/, /,\s/, /,/].map((mark) => text.split(mark));
  const whole = splits.find((items) => items.length === entries.length);
  if (whole && !/^[-−]?\d+,\d+$/.test(text)) return whole;
  return splits.slice(0, 2).find((items) => items.length > 1) ?? entries;
}

/** Python's format "g": six significant figures. */
export function short(value: number): string {
  const [digits, power] = value.toExponential(5).split("e").map(Number);
  if (power >= -4 && power < 6) return String(Number(value.toPrecision(6)));
  return `${digits}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

export function rowsOf<T>(items: T[], width: number): T[][] {
  return Array.from({ length: items.length / width }, (_, i) =>
    items.slice(i * width, (i + 1) * width),
  );
}

/** Write items as Python would write one value, a list or a table. */
export function bracketed(items: string[], shape: number[]): string {
  const list = (inside: string[]) => `[${inside.join(", ")}]`;
  if (!shape.length) return items[0];
  const isTable = shape.length === 2 && items.length === shape[0] * shape[1];
  return list(isTable ? rowsOf(items, shape[1]).map(list) : items);
}
