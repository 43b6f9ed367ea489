/** What Python sends. The other side of these types is in dynamics.py and graph.py. */

export type Range = [number, number];
export type Point = [number, number];
export type Group = "params" | "start" | "stimulus";
export type Numbers = Record<string, number>;

/** Everything that both Python and the user can change. */
export interface Values extends Record<Group, Numbers> {
  /** Whether the starting point follows the resting state. */
  rest: boolean;
}

export interface Slider {
  group: Group;
  name: string;
  label: string;
  unit: string;
  range: Range;
  step: number;
}

export interface Preset {
  label: string;
  values: Record<Group, Numbers>;
}

/** Something that can be put on an axis. */
export interface Quantity {
  name: string;
  unit: string;
  window: Range | null;
  /** Whether the window was asked for, and so must not grow to hold a trajectory. */
  exact?: boolean;
}

export interface Variable extends Quantity {
  window: Range;
  bounds: Range | null;
  /** It can grow back from however little is left, as a population can. */
  seed: boolean;
}

/** One term of the stimulus. Its fields are found in `Values.stimulus` under name + suffix. */
export interface Term {
  kind: "pulse" | "step" | "ramp";
  suffix: string;
}

/** Function bodies that read `x`, `p` and `t`, and fill `out`. */
export interface Code {
  rates: string;
  jacobian: string;
  outputs: string;
  /** Whether the rates depend on the time itself. */
  timed: boolean;
  /** Whole-numbered functions of time that change where an input jumps or turns. */
  marks: { level: string; stops: boolean }[];
  /** `trigger` reaches zero from below at a spike; variable `held` waits out the refractory time. */
  reset: { trigger: string; jump: string; refractory: string; held: number } | null;
}

export interface Diagram {
  parameter: Quantity & { window: Range };
  variable: number;
  /** The other parameters' values when the diagram was computed. */
  params: Numbers;
  curves: { x: number[]; y: number[]; stable: boolean; cycle: boolean }[];
  points: { x: number; y: number; label: string }[];
}

export interface Membrane {
  channels: string[];
  unit: string;
  /** Fills `out` with the open fraction and the outward current of each channel in turn. */
  code: string;
}

/** Every control set one way: see scene.py. */
export interface Scene {
  values: Values;
  on: string[];
  duration: number;
  /** The ranges of the axes that are zoomed, by name. */
  zoom: Record<string, Range>;
  time: number | null;
  kept: Scene[];
}

/** Something to measure, and the range or the words that it must have: see measures.py. */
export interface Claim {
  kind: string;
  of: string;
  late: boolean;
  group?: Group;
  at?: number;
  number?: number;
  range?: [number | null, number | null];
  words?: string;
}

/** The texts are HTML. */
export interface Direction {
  text: string;
  predict: string;
  options: string[];
  answer: number | null;
  outcome: string;
  goal: Claim[];
  /** The scene as the direction opens, and then after each step of Show me. */
  scenes: Scene[];
}

interface Common {
  directions?: Direction[];
  params: string[];
  sliders: Slider[];
  presets: Preset[];
  controls: string[];
}

export interface DynamicsConfig extends Common {
  kind: "dynamics";
  code: Code;
  variables: Variable[];
  outputs: Quantity[];
  /** The parameter to which the stimulus adds. */
  input: Quantity | null;
  terms: Term[];
  timeUnit: string;
  duration: number;
  panels: string[];
  /** Indices into the variables followed by the outputs. */
  traces: number[][];
  axes: number[];
  show: string[];
  diagram: Diagram | null;
  membrane: Membrane | null;
  /** The first variable spikes when it rises through this, unless the model has a reset. */
  threshold: number;
}

export interface GraphConfig extends Common {
  kind: "graph";
  code: string;
  labels: string[];
  xLabel: string | null;
  x: Quantity & { window: Range };
  y: Quantity;
  points: { label: string; x: number[]; y: number[] }[];
}

export interface RigConfig extends Common {
  kind: "rig";
  title: string;
  /** The names of each protocol's sliders. */
  protocols: Record<string, string[]>;
}

export type Config = DynamicsConfig | GraphConfig | RigConfig;

export interface State {
  config: Config;
  values: Values;
  /** What Reset goes back to, if not `values`. */
  initial?: Values;
  /** Names the widget in Python that this explorer belongs to. */
  key?: string;
}
