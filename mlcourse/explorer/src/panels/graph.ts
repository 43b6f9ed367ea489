/** Curves of one variable, and data to compare them with. */

import { extent, roundStep, snap, title, widen } from "../draw/format";
import type { View } from "../draw/frame";
import type { LegendEntry, Pen } from "../draw/pen";
import { color } from "../draw/theme";
import type { Graph } from "../graph";
import type { Vector } from "../numerics/linalg";
import type { Point, Range } from "../types";
import { Chart } from "./chart";
import { drawHover, KEPT_ALPHA } from "./marks";

const SAMPLES = 600;

export class GraphPanel extends Chart<Graph> {
  private range: Range | null = null;

  constructor(store: Graph) {
    super(store, "graph", "Graph. The left and right arrow keys move along the curves.");
  }

  protected override asked(): (Range | undefined)[] {
    return [this.store.zoom[this.store.config.x.name]];
  }

  /** Points along each curve. */
  private sample([low, high]: Range, p: Vector): Point[][] {
    const xs = Array.from({ length: SAMPLES + 1 }, (_, k) => low + ((high - low) * k) / SAMPLES);
    const rows = xs.map((x) => this.store.heights(x, p));
    return this.store.config.labels.map((_, i) => xs.map((x, k): Point => [x, rows[k][i]]));
  }

  protected home(): View {
    const { x, y, points } = this.store.config;
    if (y.window) return { x: x.window, y: y.window };
    const heights = this.sample(x.window, this.store.p).map((curve) => curve.map(([, v]) => v));
    const data = extent([...heights, ...points.map((set) => set.y)]);
    const [low, high] = widen(null, data);
    const tooWide = this.range && data && this.range[1] - this.range[0] > 20 * (high - low);
    this.range = widen(tooWide ? null : this.range, data);
    return { x: x.window, y: this.range };
  }

  protected override forget(): void {
    this.range = null;
  }

  protected point(at: Point | null): void {
    this.hoverAt(at && this.frame.contains(at) ? this.frame.read(at)[0] : null);
  }

  protected nudge(right: number): void {
    const [low, high] = this.frame.view.x;
    const x = (this.store.hover ?? (low + high) / 2) + right * (high - low);
    this.hoverAt(Math.max(low, Math.min(high, x)));
  }

  private hoverAt(x: number | null): void {
    const [low, high] = this.frame.view.x;
    this.store.hover = x === null ? null : snap(x, roundStep((high - low) / 1500));
    this.store.changed();
  }

  protected paint(pen: Pen): void {
    const { store } = this;
    const { labels, points, x, y, xLabel } = store.config;
    const { ink, faint } = pen.theme;
    // Data that share a curve's label share its colour.
    const tints = points.map(({ label }, k) => {
      if (labels.includes(label)) return color(pen.theme, labels.indexOf(label));
      return k ? color(pen.theme, labels.length + k - 1) : ink;
    });
    const legend: LegendEntry[] = [
      ...labels.map((label, i) => ({ label, color: color(pen.theme, i) })),
      ...points.map(({ label }, k) => ({ label, color: tints[k], marker: "full" as const })),
    ];
    const frame = this.layOut(pen, legend, xLabel ?? title(x), title(y));
    pen.clipped(frame.box, () => {
      pen.lines([...frame.rule("x", 0), ...frame.rule("y", 0)], { color: faint, width: 0.6 });
      for (const p of [...store.kept, store.p]) {
        const style = store.kept.includes(p) ? { width: 1.4, alpha: KEPT_ALPHA } : { width: 2.2 };
        this.sample(frame.view.x, p).forEach((curve, i) => {
          pen.lines(frame.graph(curve), { color: color(pen.theme, i), ...style });
        });
      }
      if (store.hover !== null) pen.lines(frame.rule("x", store.hover), { color: faint });
    });
    points.forEach((set, k) => {
      const places = set.x.map((value, i) => frame.place(value, set.y[i]));
      pen.dots(
        places.filter((at) => frame.contains(at)),
        3.2,
        tints[k],
      );
    });
    const { hover } = store;
    if (hover === null) return;
    store.heights(hover, store.p).forEach((height, i) => {
      drawHover(pen, frame, frame.place(hover, height), color(pen.theme, i));
    });
  }
}
