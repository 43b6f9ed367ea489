/** A page's data, as `answers.py` and `pages.py` write it. */

import type { State } from "../../../explorer/src/types";

interface Common {
  name: string;
  /** The id of the notebook's answer cell, and the name that is set there. */
  cell: string;
  variable: string;
  /** Whether it counts towards the lesson's progress. */
  counts: boolean;
  why: string;
  guess: string;
  /** `[]` for one value, `[n]` for a list, `[rows, columns]` for a table. */
  shape: number[];
}

export interface OneNumber extends Common {
  kind: "number";
  right: number;
  tolerance: number;
  unit: string;
  mistakes: { value: number; reach: number; reply: string }[];
}

export interface Target {
  values: number[];
  tolerances: number[];
}

export interface Numbers extends Common {
  kind: "numbers";
  ordered: boolean;
  right: Target;
  mistakes: (Target & { reply: string })[];
}

export interface Choice extends Common {
  kind: "choice";
  right: string;
  options: string[];
  replies: Record<string, string>;
}

export interface Labels extends Common {
  kind: "labels";
  right: string[];
  /** Each word as it is compared, and as it is shown. */
  options: [string, string][];
  mistakes: { value: string[]; reply: string }[];
}

export interface Formula extends Common {
  kind: "formula";
  symbols: string[];
  cases: { values: number[]; tried: string }[];
  right: number[][];
  rtol: number;
  atol: number;
  decimals: number | null;
  mistakes: { results: (number[] | null)[]; reply: string }[];
  functions: Record<string, string>;
  rewrites: [string, string][];
}

export interface Design extends Common {
  kind: "design" | "stimulus";
  rig: State;
  constants: Record<string, unknown>;
}

export interface Written extends Pick<Common, "name" | "cell" | "counts"> {
  kind: "written";
}

export type Judged = OneNumber | Numbers | Choice | Labels | Formula | Design;
export type Exercise = Judged | Written;

export interface Lesson {
  name: string;
  notebook: { cells: { id: string; source: string | string[] }[] };
  exercises: Exercise[];
}

/** What is in an exercise's controls, one text each. A pulse is its onset, length and amplitude. */
export type Entries = string[];

export interface Reply {
  kind: "right" | "wrong" | "blank";
  text: string;
}

/** Thrown with the help for an answer that is not right. */
export class Wrong extends Error {}
