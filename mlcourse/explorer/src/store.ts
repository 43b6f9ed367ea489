/** What the user has set, shared by the controls and the panels. */

import type { Config, Group, Numbers, Preset, Scene, Values } from "./types";

export const GROUPS: Group[] = ["params", "start", "stimulus"];

/** The numbers on which a result depends. */
export type Key = (number | ArrayLike<number>)[];

/** Remembers one result, and computes it again only when `key` changes. */
export class Memo<T> {
  private numbers: number[] = [];
  private value!: T;

  get(key: Key, compute: () => T): T {
    const numbers: number[] = [];
    for (const part of key) {
      if (typeof part === "number") numbers.push(part);
      else for (let i = 0; i < part.length; i++) numbers.push(part[i]);
    }
    const same = numbers.every((value, i) => value === this.numbers[i]);
    if (!same) [this.value, this.numbers] = [compute(), numbers];
    return this.value;
  }
}

export abstract class Store<C extends Config = Config> {
  values: Values;
  /** The layers and modes that are switched on. */
  on: Set<string>;
  /** Rises at each Reset, which tells the panels to forget their views. */
  resets = 0;
  /** The panels take up these views whenever this object is replaced. */
  zoom: Scene["zoom"] = {};
  /** Called after any change, to redraw. */
  changed = () => {};
  private readonly initial: Values;

  constructor(
    readonly config: C,
    values: Values,
    private readonly shown: string[] = [],
  ) {
    this.initial = structuredClone(values);
    this.values = structuredClone(values);
    this.on = new Set(shown);
  }

  abstract keep(): void;
  abstract clear(): void;
  /** The values under the pointer, as text. */
  abstract readout(): string[];
  /** What is shown, in a sentence or two for a screen reader. */
  abstract summary(): string;

  /** The parameters in the order in which the generated code reads them. */
  get p(): Float64Array {
    return new Float64Array(this.config.params.map((name) => this.values.params[name]));
  }

  set(group: Group, numbers: Numbers): void {
    Object.assign(this.values[group], numbers);
    if (group === "start" && Object.keys(numbers).length) this.values.rest = false;
    this.changed();
  }

  toggle(name: string): void {
    if (!this.on.delete(name)) this.on.add(name);
    this.changed();
  }

  apply(preset: Preset): void {
    for (const group of GROUPS) this.set(group, preset.values[group]);
  }

  matches(preset: Preset): boolean {
    return GROUPS.every((group) =>
      Object.entries(preset.values[group]).every(([name, v]) => this.values[group][name] === v),
    );
  }

  /** Set every control as a direction has it, and leave behind the curves that it keeps. */
  restore(scene: Scene): void {
    this.clear();
    for (const kept of scene.kept) {
      this.adopt(kept);
      this.keep();
    }
    this.adopt(scene);
    this.zoom = { ...scene.zoom };
  }

  protected adopt({ values, on }: Scene): void {
    this.values = structuredClone(values);
    this.on = new Set(on);
  }

  reset(): void {
    this.zoom = {};
    this.values = structuredClone(this.initial);
    this.on = new Set(this.shown);
    this.resets++;
    this.clear();
  }
}
