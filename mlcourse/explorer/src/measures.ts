/** Whether a direction's goal is met. measures.py measures the same things in Python. */

import { extent } from "./draw/format";
import type { Dynamics } from "./dynamics";
import { Graph } from "./graph";
import type { Equilibrium } from "./numerics/equilibria";
import type { Claim } from "./types";

const SAMPLES = 2000;

export function holds(claim: Claim, store: Dynamics | Graph): boolean {
  const value = measure(claim, store);
  if (!claim.range) return value === claim.words;
  const [low, high] = claim.range;
  return (low ?? -Infinity) <= Number(value) && Number(value) <= (high ?? Infinity);
}

export function measure(claim: Claim, store: Dynamics | Graph): number | string {
  const { kind, of, group = "params" } = claim;
  if (kind === "setting") return store.values[group][of];
  if (store instanceof Graph) return ofGraph(claim, store);
  if (kind === "equilibria") return store.resting.length;
  if (kind === "stable equilibria") return store.resting.filter(({ stable }) => stable).length;
  if (kind === "kinds") return store.resting.map((equilibrium) => equilibrium.kind).join(", ");
  const column = store.quantities.findIndex(({ name }) => name === of);
  if (kind === "equilibrium") {
    return ofEquilibrium(store.resting[(claim.number ?? 1) - 1], of, column);
  }
  if (!of) return ofSpikes(claim, store);
  const { trajectory } = store;
  const height = (t: number) => (trajectory.covers(t) ? trajectory.at(t)[column] : Number.NaN);
  // A brief peak can fall between even samples, but not between the solver's own steps.
  const steps = [...trajectory.times].flatMap((t, k, all) => [t, (t + (all[k + 1] ?? t)) / 2]);
  return ofCurve(claim, height, 0, trajectory.end, steps);
}

function ofEquilibrium(equilibrium: Equilibrium | undefined, of: string, column: number) {
  if (!equilibrium) return Number.NaN;
  const values = equilibrium.eigenvalues.toSorted((a, b) => b.re - a.re || b.im - a.im);
  const signs = values.map(({ re }) => (re > 0 ? "+" : "-")).join("");
  const known = { kind: equilibrium.kind, signs, real: values[0].re, imag: values[0].im };
  return column >= 0 ? equilibrium.state[column] : known[of as keyof typeof known];
}

function ofSpikes({ kind, late }: Claim, { spikes, trajectory }: Dynamics): number {
  const later = spikes.filter((t) => Math.abs(t) >= Math.abs(trajectory.end) / 2);
  if (kind === "spikes") return (late ? later : spikes).length;
  if (kind.endsWith("spike")) return spikes.at(kind === "first spike" ? 0 : -1) ?? Number.NaN;
  const [before, last] = spikes.slice(-2);
  const period = spikes.length > 1 && later.length ? last - before : Infinity;
  return kind === "period" ? period : 1000 / period;
}

function ofGraph(claim: Claim, store: Graph): number {
  const { p, config } = store;
  const height = (label: string, x: number) =>
    store.heights(x, p)[Math.max(0, config.labels.indexOf(label))];
  if (claim.kind !== "misfit")
    return ofCurve(claim, (x) => height(claim.of, x), ...config.x.window);
  const errors = config.points.flatMap(({ label, x, y }) =>
    x.map((value, k) => height(label, value) - y[k]),
  );
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

function ofCurve(
  { kind, late, at = 0 }: Claim,
  height: (x: number) => number,
  from: number,
  to: number,
  more: number[] = [],
): number {
  if (kind === "at" || kind === "final") return height(kind === "at" ? at : to);
  const even = Array.from({ length: SAMPLES + 1 }, (_, k) => from + ((to - from) * k) / SAMPLES);
  const places = [...even, ...more].filter((x) => !late || (x - from) / (to - from) >= 0.5);
  const [low, high] = extent([places.map(height)]) ?? [Number.NaN, Number.NaN];
  return kind === "max" ? high : kind === "min" ? low : high - low;
}
