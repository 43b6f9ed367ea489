/** A model's equations, as functions made from the code that javascript.py writes. */

import type { DynamicsConfig, Variable } from "../types";
import type { Vector } from "./linalg";

export type Compiled = (x: Vector, p: Vector, t: number, out: Vector) => void;
type Scalar = (x: Vector, p: Vector, t: number) => number;

/** The nth derivative of (exp(x) - 1)/x, which is finite at x = 0. */
function exprel(x: number, n: number): number {
  let value = 0;
  if (x === 0 || (n > 0 && Math.abs(x) < 1)) {
    for (let k = 18; k >= 0; k--) value = (value * x) / (k + 1) + 1 / (n + k + 1);
    return value;
  }
  value = Math.expm1(x) / x;
  for (let k = 1; k <= n; k++) value = (Math.exp(x) - k * value) / x;
  return value;
}

/** The error function, by a series whose terms all have the same sign. */
function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let [sum, term] = [x, x];
  for (let k = 1; Math.abs(term) > 1e-17 * Math.abs(sum); k++) {
    term *= (2 * x * x) / (2 * k + 1);
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** The code holds only numbers, operators and fixed names: none of the model's own text. */
export const compile = (body: string): Compiled =>
  new Function("exprel", "erf", `return (x, p, t, out) => {${body}}`)(exprel, erf);

function compileScalar(body: string): Scalar {
  const [run, out] = [compile(body), new Float64Array(1)];
  return (x, p, t) => {
    run(x, p, t, out);
    return out[0];
  };
}

/** Make `run` give its limit where it is 0/0, or where a step has just overshot a root's domain. */
function withLimits(run: Compiled, scale: Vector): Compiled {
  const mend: Compiled = (x, p, t, out) => {
    const at = (move: (value: number, i: number) => number) => {
      const values = out.slice();
      run(x.slice(0, scale.length).map(move), p, t, values);
      return values;
    };
    const clipped = at((value, i) => (value < 0 && value > -1e-6 * scale[i] ? 0 : value));
    const [farLeft, left, right, farRight] = [-2, -1, 1, 2].map((k) =>
      at((value, i) => value + (k * 1e-6 * scale[i]) / Math.sqrt(i + 1)),
    );
    for (let j = 0; j < out.length; j++) {
      if (!Number.isNaN(out[j])) continue;
      // Each side's straight line is extended to the point. At a jump or a pole they disagree.
      const [a, b] = [2 * left[j] - farLeft[j], 2 * right[j] - farRight[j]];
      const agree = Math.abs(a - b) <= 1e-3 * (Math.abs(left[j]) + Math.abs(right[j]));
      if (Number.isFinite(clipped[j])) out[j] = clipped[j];
      else if (agree) out[j] = (left[j] + right[j]) / 2;
      else if (Number.isNaN(a) !== Number.isNaN(b)) out[j] = Number.isNaN(a) ? b : a;
    }
  };
  return (x, p, t, out) => {
    run(x, p, t, out);
    let sum = 0;
    for (let j = 0; j < out.length; j++) sum += out[j];
    if (Number.isNaN(sum)) mend(x, p, t, out);
  };
}

export class System {
  readonly variables: Variable[];
  readonly size: number;
  /** The width of each variable's window, by which errors and distances are judged. */
  readonly scale: Vector;
  /** The index of the parameter to which the stimulus adds, or -1. */
  readonly input: number;
  readonly inputColumn: number;
  readonly timeColumn: number;
  readonly timed: boolean;
  readonly marks: { level: Scalar; stops: boolean }[];
  readonly rates: Compiled;
  readonly jacobian: Compiled;
  readonly outputs: Compiled;
  readonly reset: { trigger: Scalar; refractory: Scalar; jump: Compiled; held: number } | null;

  constructor({ code, variables, outputs, params, input }: DynamicsConfig) {
    this.variables = variables;
    this.size = variables.length;
    this.scale = Float64Array.from(variables, ({ window }) => window[1] - window[0]);
    this.input = input ? params.indexOf(input.name) : -1;
    this.inputColumn = variables.length + outputs.length;
    this.timeColumn = this.inputColumn + 1;
    this.timed = code.timed;
    this.marks = code.marks.map(({ level, stops }) => ({ level: compileScalar(level), stops }));
    this.rates = withLimits(compile(code.rates), this.scale);
    this.jacobian = withLimits(compile(code.jacobian), this.scale);
    this.outputs = withLimits(compile(code.outputs), this.scale);
    this.reset = code.reset && {
      trigger: compileScalar(code.reset.trigger),
      refractory: compileScalar(code.reset.refractory),
      jump: compile(code.reset.jump),
      held: code.reset.held,
    };
  }
}
