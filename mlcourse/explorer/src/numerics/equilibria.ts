/** Equilibria by Newton's method from many starting points. */

import type { Range } from "../types";
import { type Complex, eigenvalues, modulus, solve, type Vector } from "./linalg";
import type { System } from "./system";

export interface Equilibrium {
  state: Vector;
  jacobian: Vector;
  eigenvalues: Complex[];
  stable: boolean;
  kind: string;
}

const SEEDS = 48;
/** More equilibria than this beyond the window are taken to go on for ever, as for sin(x). */
const ENDLESS = 12;

/** A search runs for each frame of a drag, and always starts from the same points. */
const seedsOf = new WeakMap<System, Vector[]>();

/** Evenly spread points of a box in any dimension (an additive recurrence). */
function* spread(box: Range[]): Generator<Vector> {
  let ratio = 2;
  for (let i = 0; i < 20; i++) ratio = (1 + ratio) ** (1 / (box.length + 1));
  for (let k = 0; k < SEEDS; k++) {
    yield Float64Array.from(box, ([low, high], i) => {
      return low + (high - low) * ((0.5 + k / ratio ** (i + 1)) % 1);
    });
  }
}

/** Points from a thousandth to a million windows from its middle, for what the window misses. */
function* zoomed(windows: Range[]): Generator<Vector> {
  for (const point of spread([[-3, 6], ...windows.map((): Range => [-0.5, 0.5])])) {
    yield Float64Array.from(windows, ([low, high], i) => {
      return (low + high) / 2 + (high - low) * point[i + 1] * 10 ** point[0];
    });
  }
}

/** Whether every small move changes a rate. Far out, exp(-x) is rounded to 0 but has no root. */
function isolated(system: System, p: Vector, t: number, x: Vector): boolean {
  const out = x.slice();
  return x.every((_, i) =>
    [-0.1, 0.1].every((share) => {
      const y = x.slice();
      y[i] += share * Math.max(system.scale[i], Math.abs(x[i]));
      system.rates(y, p, t, out);
      return !out.every((rate) => Math.abs(rate) < 1e-290);
    }),
  );
}

/** Move `x` to a zero of the rates. False if none is reached. */
function newton(system: System, p: Vector, t: number, x: Vector, work: Vector[]): boolean {
  const [move, jacobian] = work;
  let [previous, reach] = [0, 0.25];
  for (let iteration = 0; iteration < 70; iteration++) {
    system.rates(x, p, t, move);
    system.jacobian(x, p, t, jacobian);
    if (move.every((rate) => rate === 0)) return jacobian.every(Number.isFinite);
    if (!solve(jacobian, move)) return false;
    let size = 0;
    for (let i = 0; i < x.length; i++) {
      size = Math.max(size, Math.abs(move[i]) / Math.max(system.scale[i], Math.abs(x[i])));
    }
    const damping = Math.min(1, reach / size);
    if (damping < 1) reach *= 1.2;
    for (let i = 0; i < x.length; i++) x[i] -= damping * move[i];
    if (size < 1e-14 || (size < 1e-11 && size < 0.1 * previous)) return true;
    previous = size;
  }
  // Near a fold, rounding keeps the steps from shrinking all the way.
  return previous < 1e-8;
}

/** The same kinds, at the same limits, as `mlcourse.equilibria` gives. */
function classify(values: Complex[], nearby: Complex[]): string {
  const sizes = values.map(modulus);
  const usual = Math.min(...nearby.map(modulus)) || 0;
  const zero = Math.max(1e-9 * usual, Math.min(1e-10, 1e-14 * Math.max(...sizes)));
  if (!(Math.min(...sizes) > zero)) return "degenerate";
  if (values.some(({ re }, i) => Math.abs(re) <= 1e-10 * sizes[i])) return "centre";
  const turns = values.some(({ im }, i) => Math.abs(im) > 1e-7 * sizes[i]);
  const growing = values.filter(({ re }) => re > 0).length;
  if (growing && growing < values.length) return turns ? "saddle spiral" : "saddle";
  return `${growing ? "unstable" : "stable"} ${turns ? "spiral" : "node"}`;
}

/** The equilibria within any bounds that the model has (or failing that, beyond), by first variable. */
export function findEquilibria(system: System, p: Vector, t: number): Equilibrium[] {
  const { size, scale, variables, reset } = system;
  const work = [new Float64Array(size), new Float64Array(size * size)];
  const windows = variables.map(({ window }) => window);
  const region = variables.map(({ window, bounds }): Range => {
    return bounds ? [Math.min(window[0], bounds[0]), Math.max(window[1], bounds[1])] : window;
  });
  const fits = (x: Vector, i: number) =>
    x[i] >= region[i][0] - 1e-9 * scale[i] && x[i] <= region[i][1] + 1e-9 * scale[i];
  const near = (x: Vector) => x.every((_, i) => fits(x, i));
  const allowed = (x: Vector) => x.every((_, i) => !variables[i].bounds || fits(x, i));
  const far = variables.every(({ bounds }) => bounds) ? [] : zoomed(windows);
  const seeds = seedsOf.get(system) ?? [...spread(windows), ...spread(region), ...far];
  seedsOf.set(system, seeds);
  const states: Vector[] = [];
  const x = new Float64Array(size);
  for (const seed of seeds) {
    x.set(seed);
    if (!newton(system, p, t, x, work)) continue;
    if (reset && reset.trigger(x, p, t) >= 0) continue;
    const same = (y: Vector) =>
      y.every((value, i) => Math.abs(value - x[i]) < 1e-7 * Math.max(scale[i], Math.abs(value)));
    if (!states.some(same) && (near(x) || isolated(system, p, t, x))) states.push(x.slice());
  }
  const wanted = states.some(allowed) ? states.filter(allowed) : states;
  return (wanted.filter((x) => !near(x)).length > ENDLESS ? wanted.filter(near) : wanted)
    .sort(
      (a, b) =>
        a.map((value, i) => Math.round((1e9 * (value - b[i])) / scale[i])).find(Boolean) ?? 0,
    )
    .map((x) => {
      const state = x.map((value, i) => (Math.abs(value) < 1e-13 * scale[i] ? 0 : value));
      const jacobian = new Float64Array(size * size);
      system.jacobian(state, p, t, jacobian);
      const values = eigenvalues(jacobian);
      const beside = state.map((value, i) => value + (0.01 * scale[i]) / Math.sqrt(i + 1));
      system.jacobian(beside, p, t, work[1]);
      const kind = classify(values, eigenvalues(work[1]));
      return { state, jacobian, eigenvalues: values, kind, stable: kind.startsWith("stable") };
    });
}
