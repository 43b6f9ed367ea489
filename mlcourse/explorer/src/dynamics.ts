/** The state of a model's explorer, and everything that is computed from it. */

import { assignment, extent, formatNumber } from "./draw/format";
import { type Equilibrium, findEquilibria } from "./numerics/equilibria";
import { integrate, type Stop } from "./numerics/integrate";
import type { Vector } from "./numerics/linalg";
import { type Manifold, manifolds } from "./numerics/manifolds";
import { piecesOf } from "./numerics/stimulus";
import { System } from "./numerics/system";
import { Trajectory } from "./numerics/trajectory";
import { Memo, Store } from "./store";
import type { DynamicsConfig, Quantity, Scene, Values } from "./types";

const MAX_KEPT = 24;
const REASONS: Record<Stop, string> = {
  escaped: "it runs off toward infinity",
  stiff: "the equations have turned stiff, and need ever smaller steps",
  long: "the rest of the run needs too many steps",
  undefined: "the equations have no finite value there",
  threshold: "it is beyond the threshold, and no reset brings it back",
};

/** The conditions under which nullclines, fields and equilibria are drawn. */
export interface Moment {
  x: Vector;
  p: Vector;
  t: number;
}

/** The times, in order, at which the first variable rises through a level. */
function crossings(path: Trajectory, level: number): number[] {
  const { times, columns } = path;
  const found = [];
  for (let k = 1; k < times.length; k++) {
    const [before, after] = path.end > 0 ? [k - 1, k] : [k, k - 1];
    if (!(columns[0][before] < level && columns[0][after] >= level)) continue;
    let [low, high] = [times[before], times[after]];
    for (let halving = 0; halving < 20; halving++) {
      const middle = (low + high) / 2;
      if (path.at(middle)[0] < level) low = middle;
      else high = middle;
    }
    found.push(high);
  }
  return found.sort((a, b) => a - b);
}

export class Dynamics extends Store<DynamicsConfig> {
  readonly system: System;
  /** What each column of a trajectory holds. */
  readonly quantities: Quantity[];
  duration: number;
  kept: Trajectory[] = [];
  /** The moment under the pointer. While `scrubbing` a time course, the plane follows it. */
  hover: { t: number; scrubbing: boolean } | null = null;
  /** The moment at which the Time slider stands, which is marked unless the pointer marks one. */
  time: number | null = null;
  playing = false;
  private readonly spikeTimes = new WeakMap<Trajectory, number[]>();
  private readonly memos = {
    resting: new Memo<Equilibrium[]>(),
    trajectory: new Memo<Trajectory>(),
    equilibria: new Memo<Equilibrium[]>(),
    manifolds: new Memo<Manifold[]>(),
  };

  constructor(config: DynamicsConfig, values: Values) {
    super(config, values, config.show);
    this.system = new System(config);
    this.duration = config.duration;
    this.quantities = [
      ...config.variables,
      ...config.outputs,
      config.input ?? { name: "", unit: "", window: null },
      { name: "t", unit: config.timeUnit, window: null },
    ];
  }

  /** The time at which the run ends: negative when it goes backward. */
  get span(): number {
    return this.on.has("backward") ? -this.duration : this.duration;
  }

  /** The equilibria without the stimulus. */
  get resting(): Equilibrium[] {
    const { p } = this;
    return this.memos.resting.get([p], () => findEquilibria(this.system, p, 0));
  }

  private get rest(): Equilibrium | undefined {
    return this.resting.find(({ stable }) => stable);
  }

  /** Move the starting point to the resting state, if it is meant to follow that. */
  settle(): void {
    const rest = this.values.rest && this.rest;
    if (!rest) return;
    for (const [i, { name }] of this.config.variables.entries()) {
      this.values.start[name] = rest.state[i];
    }
  }

  get start(): Vector {
    return new Float64Array(this.config.variables.map(({ name }) => this.values.start[name]));
  }

  /** Start from new values of some variables, given by index. */
  startAt(...pairs: [number, number][]): void {
    this.hover = null;
    if (!this.playing) this.time = null;
    const { variables } = this.config;
    this.set("start", Object.fromEntries(pairs.map(([i, value]) => [variables[i].name, value])));
  }

  get trajectory(): Trajectory {
    const { system, p, start, span } = this;
    const key = [p, start, span, Object.values(this.values.stimulus)];
    return this.memos.trajectory.get(key, () => {
      const pieces = piecesOf(this.config.terms, this.values.stimulus);
      const solution = integrate(system, p, start, span, { pieces });
      return new Trajectory(system, p, start, solution, pieces);
    });
  }

  /** The times of the run's spikes, in order, as `Run.spike_times` finds them. */
  get spikes(): number[] {
    const { trajectory, system, config } = this;
    const { times, jumps } = trajectory;
    const found =
      this.spikeTimes.get(trajectory) ??
      (system.reset ? [...jumps].map((k) => times[k]) : crossings(trajectory, config.threshold));
    this.spikeTimes.set(trajectory, found);
    return found;
  }

  /** Stop playing, and stand at a time. */
  seek(t: number): void {
    const { end } = this.trajectory;
    this.time = Math.max(Math.min(0, end), Math.min(Math.max(0, end), t));
    [this.playing, this.hover] = [false, null];
    this.changed();
  }

  private get marked(): Dynamics["hover"] {
    const standing = this.time === null ? null : { t: this.time, scrubbing: true };
    return this.playing ? standing : (this.hover ?? standing);
  }

  /** The row of the trajectory that is marked, by the pointer or by the Time slider. */
  get hovered(): Vector | null {
    const { marked, trajectory } = this;
    return marked && trajectory.covers(marked.t) ? trajectory.at(marked.t) : null;
  }

  get moment(): Moment {
    const { p, system } = this;
    const row = this.marked?.scrubbing && this.hovered;
    if (!row) return { x: this.start, p, t: 0 };
    if (system.input >= 0) p[system.input] = row[system.inputColumn];
    return { x: row.slice(0, system.size), p, t: system.timed ? row[system.timeColumn] : 0 };
  }

  get equilibria(): Equilibrium[] {
    const { p, t } = this.moment;
    return this.memos.equilibria.get([p, t], () => findEquilibria(this.system, p, t));
  }

  get manifolds(): Manifold[] {
    const { p, t } = this.moment;
    return this.memos.manifolds.get([p, t, this.duration], () =>
      this.equilibria
        .filter(({ kind }) => kind === "saddle")
        .slice(0, 8)
        .flatMap((saddle) => manifolds(this.system, p, t, saddle, this.duration)),
    );
  }

  /** What the user should know about this run, or "". */
  get note(): string {
    const { solution, end } = this.trajectory;
    if (solution.stop) {
      const when = `${formatNumber(end)} ${this.config.timeUnit}`.trim();
      return `The trajectory stops at t = ${when}: ${REASONS[solution.stop]}.`;
    }
    return this.values.rest && !this.rest ? "There is no stable resting state to start from." : "";
  }

  readout(): string[] {
    const row = this.hovered;
    if (!row) return [];
    const { timeColumn, inputColumn } = this.system;
    const { panels, axes, traces, terms } = this.config;
    const columns = new Set([
      timeColumn,
      ...(panels.includes("trace") ? traces.flat() : []),
      ...(panels.some((panel) => panel !== "trace") ? axes : []),
      ...(terms.length ? [inputColumn] : []),
    ]);
    return [...columns].map((i) => assignment(this.quantities[i], row[i]));
  }

  summary(): string {
    const { trajectory, quantities, spikes, system, config } = this;
    const [{ name, unit }, values] = [quantities[0], trajectory.columns[0]];
    const [low, high] = extent([values]) ?? [Number.NaN, Number.NaN];
    const say = (value: number) => formatNumber(value, 3);
    const fires = config.input && (unit === "mV" || system.reset);
    const count = fires ? `, with ${spikes.length} spike${spikes.length === 1 ? "" : "s"}` : "";
    const kinds = this.on.has("equilibria") ? this.equilibria.map(({ kind }) => kind) : [];
    return (
      `Up to ${assignment(quantities[system.timeColumn], trajectory.end)}, ${name} goes from ` +
      `${say(values[0])} to ${say(values[values.length - 1])} ${unit} and stays between ` +
      `${say(low)} and ${say(high)}${count}.` +
      (kinds.length ? ` Equilibria: ${kinds.join(", ")}.` : "")
    );
  }

  protected override adopt(scene: Scene): void {
    super.adopt(scene);
    [this.duration, this.time] = [scene.duration, scene.time];
    [this.hover, this.playing] = [null, false];
    this.settle();
  }

  resume(): void {
    this.startAt(...this.trajectory.solution.last.entries());
  }

  keep(): void {
    if (!this.kept.includes(this.trajectory)) {
      this.kept = [...this.kept, this.trajectory].slice(-MAX_KEPT);
    }
    this.changed();
  }

  clear(): void {
    this.kept = [];
    this.changed();
  }

  override reset(): void {
    this.duration = this.config.duration;
    [this.hover, this.time, this.playing] = [null, null, false];
    super.reset();
  }
}
