/** The Dormand-Prince 5(4) method, with dense output, stimuli and spike-and-reset rules. */

import { breakTimes } from "./breaks";
import type { Vector } from "./linalg";
import { activeAt, levelAt, type Piece } from "./stimulus";
import type { System } from "./system";

/** The relative error of a step. With a reset it is less, as errors in spike times add up. */
const TOLERANCE = 1e-8;

const C = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const A = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
const DENSE = [
  -12715105075 / 11282082432,
  0,
  87487479700 / 32700410799,
  -10690763975 / 1880347072,
  701980252875 / 199316789632,
  -1453857185 / 822651844,
  69997945 / 29380423,
];

/** One accepted step. It covers `t` to `end`, which is short of `t + h` if a spike cut it off. */
export interface Step {
  t: number;
  h: number;
  end: number;
  /** Five coefficients of the interpolating polynomial for each variable. */
  poly: number[];
  spike: boolean;
}

export type Stop = "escaped" | "stiff" | "long" | "undefined" | "threshold";

export interface Solution {
  steps: Step[];
  /** The state at the end. */
  last: Vector;
  /** Why the end came early, if it did. */
  stop: Stop | null;
}

export interface Options {
  pieces?: Piece[];
  /** Hold the equations' own time at this value. */
  frozenTime?: number;
  maxSteps?: number;
  /** How many widths of the window the state may stray before it counts as escaped. */
  reach?: number;
}

/** Put into `out` the state at time `t` within a step. */
export function interpolate({ t: from, h, poly }: Step, t: number, out: Vector): void {
  const s = (t - from) / h;
  for (let i = 0, j = 0; j < poly.length; i++, j += 5) {
    const inner = poly[j + 2] + s * (poly[j + 3] + (1 - s) * poly[j + 4]);
    out[i] = poly[j] + s * (poly[j + 1] + (1 - s) * inner);
  }
}

/** The stages of one step, kept from step to step to spare the garbage collector. */
class Stepper {
  readonly k: Vector[];
  readonly next: Vector;

  constructor(
    private readonly rates: (x: Vector, t: number, out: Vector) => void,
    /** For each variable, the size below which its error stops being relative. */
    private readonly floor: Vector,
    private readonly tolerance: number,
  ) {
    this.k = C.map(() => new Float64Array(floor.length));
    this.next = new Float64Array(floor.length);
  }

  /** Try a step, with `k[0]` holding the rates at `x`. Returns the error: at most 1 is good. */
  attempt(x: Vector, t: number, h: number): number {
    const { k, next } = this;
    for (let stage = 1; stage < 7; stage++) {
      for (let i = 0; i < x.length; i++) next[i] = x[i] + h * this.blend(A[stage], i);
      this.rates(next, t + C[stage] * h, k[stage]);
    }
    let worst = 0;
    for (let i = 0; i < x.length; i++) {
      const allowed = this.tolerance * (this.floor[i] + Math.abs(x[i]));
      worst = Math.max(worst, Math.abs(h * this.blend(ERROR, i)) / allowed);
    }
    return worst;
  }

  accept(x: Vector, t: number, h: number): Step {
    const poly = [];
    for (let i = 0; i < x.length; i++) {
      const change = this.next[i] - x[i];
      const bend = h * this.k[0][i] - change;
      poly.push(x[i], change, bend, change - h * this.k[6][i] - bend, h * this.blend(DENSE, i));
    }
    x.set(this.next);
    this.k[0].set(this.k[6]);
    return { t, h, end: t + h, poly, spike: false };
  }

  private blend(weights: number[], i: number): number {
    let sum = 0;
    for (let j = 0; j < weights.length; j++) sum += weights[j] * this.k[j][i];
    return sum;
  }
}

/** Cut a step short at the moment when `fired` turns true, and leave that state in `x`. */
function cutAtSpike(step: Step, x: Vector, fired: (t: number) => boolean): void {
  let before = step.t;
  for (let i = 0; i < 50; i++) {
    const middle = (before + step.end) / 2;
    interpolate(step, middle, x);
    if (fired(middle)) step.end = middle;
    else before = middle;
  }
  interpolate(step, step.end, x);
  step.spike = true;
}

/** If `trigger` rises and falls again within a step, the time of its peak. */
function peakWithin(step: Step, y: Vector, trigger: (y: Vector, t: number) => number) {
  const at = (t: number) => {
    interpolate(step, t, y);
    return trigger(y, t);
  };
  const rises = (t: number) => at(t + 1e-6 * step.h) > at(t - 1e-6 * step.h);
  let [before, after] = [step.t, step.end];
  if (rises(after) || !rises(before)) return null;
  for (let i = 0; i < 25; i++) {
    const middle = (before + after) / 2;
    if (rises(middle)) before = middle;
    else after = middle;
  }
  return at(after) >= 0 ? after : null;
}

/** Integrate from time 0 to `duration`, which may be negative. The work is always bounded. */
export function integrate(
  system: System,
  params: Vector,
  start: Vector,
  duration: number,
  { pieces = [], frozenTime, maxSteps = 60000, reach = 1e4 }: Options = {},
): Solution {
  const { reset, input, scale } = system;
  const sign = Math.sign(duration);
  const [x, p] = [start.slice(), params.slice()];
  const steps: Step[] = [];
  if (input >= 0) p[input] += levelAt(activeAt(pieces, 0), 0);
  const finish = (stop: Stop | null) => ({ steps, last: x, stop });
  let [t, h, attempts] = [0, duration * 1e-5, 0];
  let [active, resting, wakes] = [activeAt(pieces, 0), false, 0];

  const rates = (y: Vector, time: number, out: Vector) => {
    if (pieces.length) p[input] = params[input] + levelAt(active, time);
    system.rates(y, p, frozenTime ?? time, out);
    if (resting && reset) out[reset.held] = 0;
  };
  const floor = scale.map((size, i) => size * (system.variables[i].seed && x[i] ? 1e-40 : 0.01));
  const stepper = new Stepper(rates, floor, reset ? TOLERANCE / 10 : TOLERANCE);
  const fired = (time: number) => !!reset && !resting && reset.trigger(x, p, time) >= 0;
  const written = frozenTime === undefined ? breakTimes(system, params, start, duration) : [];
  const edges = [duration, ...pieces.flatMap((piece) => [piece.from, piece.to])]
    .concat(written)
    .sort((a, b) => sign * (b - a)); // the next is the last
  const spare = x.slice();

  // Each pass covers a stretch in which the equations are smooth, so no pulse is stepped over.
  while (t !== duration) {
    resting = sign > 0 && t < wakes;
    if (reset && fired(t)) {
      wakes = t + reset.refractory(x, p, t);
      reset.jump(x.slice(), p, t, x);
      if (fired(t)) return finish("threshold");
      resting = t < wakes;
    }
    while (sign * (edges[edges.length - 1] - t) <= 0) edges.pop();
    const edge = edges[edges.length - 1];
    const until = resting ? Math.min(edge, wakes) : edge;
    active = activeAt(pieces, (t + until) / 2);
    // The moment in which a written input jumps is too brief to matter, and is passed over.
    if (written.length && steps.length && Math.abs(until - t) < 1e-12 * Math.abs(t)) {
      t = until;
      continue;
    }
    rates(x, t, stepper.k[0]);
    if (!stepper.k[0].every(Number.isFinite)) return finish("undefined");

    while (t !== until) {
      if (++attempts > maxSteps) return finish(crawling(steps, duration) ? "stiff" : "long");
      h = sign * Math.min(Math.abs(h), Math.abs(duration) / 100);
      const arrives = Math.abs(h) >= Math.abs(until - t);
      const size = arrives ? until - t : h;
      const error = stepper.attempt(x, t, size);
      const growth = Number.isNaN(error) ? 0.2 : Math.min(5, Math.max(0.2, 0.9 * error ** -0.2));
      if (!(error <= 1)) {
        h = size * growth;
        // An upswing that outruns the clock's precision is a spike, so it is followed further.
        if (Math.abs(h) > (reset ? 1e-200 : 1e-14 * Math.abs(t) + 1e-200)) continue;
        return finish(Number.isNaN(error) ? "undefined" : "escaped");
      }
      if (!arrives) h *= growth;
      const step = stepper.accept(x, t, size);
      if (arrives) step.end = until;
      if (step.end !== t) steps.push(step);
      const mayGraze = reset && !resting && step.end !== t && !fired(step.end);
      const peak = mayGraze
        ? peakWithin(step, spare, (y, time) => reset.trigger(y, p, time))
        : null;
      if (peak !== null) {
        step.end = peak;
        interpolate(step, peak, x);
      }
      if (fired(step.end)) {
        if (step.end !== t) cutAtSpike(step, x, fired);
        else if (steps.length) steps[steps.length - 1].spike = true;
        t = step.end;
        h = duration * 1e-5;
        break;
      }
      t = step.end;
      for (let i = 0; i < x.length; i++) {
        if (Math.abs(x[i] - start[i]) > reach * scale[i]) return finish("escaped");
      }
    }
  }
  return finish(null);
}

/** Whether the last steps were all far too small for the run: stiffness, and not mere length. */
function crawling(steps: Step[], duration: number): boolean {
  return steps.slice(-500).every((step) => Math.abs(step.h) < 2e-6 * Math.abs(duration));
}
