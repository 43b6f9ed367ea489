/** Round numbers, ticks and their text. */

import type { Complex } from "../numerics/linalg";
import type { Range } from "../types";

type Named = { name: string; unit: string };

const minus = (text: string) => text.replaceAll("-", "−");

export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return "undefined";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return minus(size && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded));
}

/** Eigenvalues as text, with each complex pair written once. */
export function formatEigenvalues(values: Complex[]): string {
  const noise = 1e-13 * Math.max(...values.map(({ re, im }) => Math.hypot(re, im)));
  return values
    .filter(({ im }) => im >= 0)
    .map(({ re, im }) => ({ re: Math.abs(re) < noise ? 0 : re, im }))
    .map(({ re, im }) => formatNumber(re, 3) + (im ? ` ± ${formatNumber(im, 3)}i` : ""))
    .join(", ");
}

export const title = ({ name, unit }: Named) => (unit ? `${name} (${unit})` : name);

export const assignment = ({ name, unit }: Named, value: number) =>
  `${name} = ${formatNumber(value)} ${unit}`.trim();

/** The smallest of 1, 2 or 5 times a power of ten that is at least `size`. */
export function roundStep(size: number): number {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((factor) => factor * power >= size * (1 - 1e-9)) ?? 10);
}

/** The nearest multiple of `step`, without the stray digits of binary fractions. */
export const snap = (value: number, step: number) =>
  Number((Math.round(value / step) * step).toPrecision(13));

export interface Tick {
  value: number;
  text: string;
}

/** Axes mostly keep still from one frame to the next, and writing numbers out is slow. */
const written = new Map<string, Tick[]>();

/** Round values across a range, at most about `count` intervals apart. */
export function ticks([low, high]: Range, count: number): Tick[] {
  const step = roundStep((high - low) / Math.max(count, 1));
  const key = `${low} ${high} ${step}`;
  const known = written.get(key);
  if (known) return known;
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(50, Math.floor(high / step + 1e-9) - first + 1);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const size = Math.max(Math.abs(low), Math.abs(high));
  const found = Array.from({ length }, (_, i) => {
    const value = snap((first + i) * step, step);
    const plain = size >= 1e-4 && size < 1e7;
    return { value, text: plain ? minus(value.toFixed(decimals)) : formatNumber(value, 10) };
  });
  if (written.size > 500) written.clear();
  written.set(key, found);
  return found;
}

/** The range of the finite values, or null if there are none. */
export function extent(lists: Iterable<number>[]): Range | null {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return low <= high ? [low, high] : null;
}

/** A range that holds `data`. It is `base` wherever that is wide enough, so axes keep still. */
export function widen(base: Range | null, data: Range | null): Range {
  if (!data) return base ?? [0, 1];
  const [low, high] = base ? [Math.min(base[0], data[0]), Math.max(base[1], data[1])] : data;
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-6 * size ? 0.06 * (high - low) : 0.1 * size || 1;
  return [
    base && base[0] <= low ? low : low - margin,
    base && base[1] >= high ? high : high + margin,
  ];
}
