/** The state of a graph with sliders. */

import { assignment, formatNumber } from "./draw/format";
import type { Vector } from "./numerics/linalg";
import { type Compiled, compile } from "./numerics/system";
import { Store } from "./store";
import type { GraphConfig, Values } from "./types";

const MAX_KEPT = 24;

export class Graph extends Store<GraphConfig> {
  /** The parameters of the curves that were kept. */
  kept: Vector[] = [];
  hover: number | null = null;
  private readonly curves: Compiled;

  constructor(config: GraphConfig, values: Values) {
    super(config, values);
    this.curves = compile(config.code);
  }

  /** The height of every curve at `x`. */
  heights(x: number, p: Vector): Vector {
    const out = new Float64Array(this.config.labels.length);
    this.curves(Float64Array.of(x), p, 0, out);
    return out;
  }

  readout(): string[] {
    if (this.hover === null) return [];
    const heights = this.heights(this.hover, this.p);
    return [
      assignment(this.config.x, this.hover),
      ...this.config.labels.map((name, i) => assignment({ name, unit: "" }, heights[i])),
    ];
  }

  summary(): string {
    const { labels, x } = this.config;
    const [first, last] = x.window.map((end) => this.heights(end, this.p));
    const [low, high] = x.window.map((end) => assignment(x, end));
    const curves = labels.map(
      (label, i) => `${label} goes from ${formatNumber(first[i])} to ${formatNumber(last[i])}`,
    );
    return `Between ${low} and ${high}, ${curves.join("; ")}.`;
  }

  keep(): void {
    this.kept = [...this.kept, this.p].slice(-MAX_KEPT);
    this.changed();
  }

  clear(): void {
    this.kept = [];
    this.changed();
  }
}
