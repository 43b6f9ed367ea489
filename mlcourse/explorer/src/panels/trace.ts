/** Time courses, stacked over one time axis, with the stimulus underneath. */

import { extent, roundStep, snap, title, widen } from "../draw/format";
import { FOOT, Frame, gutter } from "../draw/frame";
import { onto, outline } from "../draw/paths";
import type { Pen } from "../draw/pen";
import { color } from "../draw/theme";
import type { Dynamics } from "../dynamics";
import type { Trajectory } from "../numerics/trajectory";
import type { Point, Range } from "../types";
import { MARGIN, TimeChart } from "./chart";
import { drawHover, KEPT_ALPHA } from "./marks";

const GAP = 12;
const STIMULUS_SHARE = 0.42;

interface Strip {
  columns: number[];
  share: number;
  /** The vertical range so far. It grows with the data, and shrinks only when far too wide. */
  range: Range | null;
}

export class TracePanel extends TimeChart<Dynamics> {
  private readonly strips: Strip[];
  private readonly tints = new Map<number, number>();

  constructor(store: Dynamics) {
    super(store, "trace", "Time courses. The left and right arrow keys move through time.");
    const { traces, terms } = store.config;
    const { size, inputColumn } = store.system;
    this.strips = traces.map((columns) => ({ columns, share: 1, range: null }));
    if (terms.length) {
      const share = traces.length > 1 ? 1.4 * STIMULUS_SHARE : STIMULUS_SHARE * 0.8;
      this.strips.push({ columns: [inputColumn], share, range: null });
    }
    // A variable has the same colour in every panel; other quantities take the colours after.
    let next = size;
    for (const i of new Set(traces.flat())) this.tints.set(i, i < size ? i : next++);
    const height = 60 + 115 * this.strips.reduce((sum, { share }) => sum + share, 0);
    this.node.style.setProperty("--least", `${Math.round(height)}px`);
    this.node.dataset.least = String(height);
  }

  protected get span(): Range {
    const { span } = this.store;
    return [Math.min(0, span), Math.max(0, span)];
  }

  protected override focus(): Point {
    return [this.store.hover?.t ?? super.focus()[0], 0.5];
  }

  protected override forget(): void {
    for (const strip of this.strips) strip.range = null;
  }

  protected point(at: Point | null): void {
    const inside = at && this.frame.contains(at, 4);
    this.scrub(inside ? this.frame.read(this.frame.clamp(at))[0] : null, this.frame.width);
  }

  protected nudge(right: number): void {
    const [first, last] = this.view.x;
    const t = (this.store.hover?.t ?? this.store.time ?? 0) + right * (last - first);
    this.scrub(Math.min(last, Math.max(first, t)), 1000);
  }

  private scrub(t: number | null, resolution: number): void {
    const [first, last] = this.view.x;
    const step = roundStep((last - first) / resolution / 2);
    this.store.hover = t === null ? null : { t: snap(t, step), scrubbing: true };
    this.store.changed();
  }

  private rangeOf(strip: Strip): Range {
    const { quantities, trajectory, kept, config, system } = this.store;
    const windows = strip.columns.map((i) => quantities[i].window);
    const fixed = extent(windows.filter((window) => window !== null));
    if (fixed && strip.columns.some((i) => quantities[i].exact)) return fixed;
    // A run that blew up would flatten everything else, so it does not set the scale.
    const sound = [trajectory, ...kept].filter(({ solution }) => !solution.stop);
    const of = (paths: Trajectory[]) =>
      extent(paths.flatMap((path) => strip.columns.map((i) => path.columns[i])));
    if (windows.every(Boolean)) return widen(fixed, of(sound));
    const data = of(sound.length || strip.range ? sound : [trajectory]);
    const fresh = widen(fixed, data);
    const old = strip.range;
    const moving = config.terms.length > 0 && strip.columns[0] === system.inputColumn;
    const tooWide = old && data && old[1] - old[0] > (moving ? 8 : 50) * (fresh[1] - fresh[0]);
    strip.range = old && !tooWide ? widen(old, data) : fresh;
    return strip.range;
  }

  protected paint(pen: Pen): void {
    const { store, strips, width, height } = this;
    const { quantities } = store;
    const ranges = strips.map((strip) => this.rangeOf(strip));
    const left = Math.max(...ranges.map((range) => gutter(pen, range, height / strips.length)));
    const [right, bottom] = [width - MARGIN, height - FOOT];
    const first = strips[0].columns.length > 1 ? 0 : 24;
    const shares = strips.reduce((sum, { share }) => sum + share, 0);
    const room = bottom - first - GAP * (strips.length - 1);
    this.frame = new Frame({ left, right, top: first, bottom }, this.view);

    let top = first;
    strips.forEach(({ columns, share }, k) => {
      const entries = columns.map((i) => ({ label: quantities[i].name, color: this.tint(pen, i) }));
      const legend = columns.length > 1 ? pen.legend(entries, left + 6, width, top) + 4 : 0;
      const end = top + (room * share) / shares;
      const box = { left, right, top: top + legend, bottom: end };
      const frame = new Frame(box, { x: this.view.x, y: ranges[k] });
      const units = new Set(columns.map((i) => quantities[i].unit));
      const shared = units.size === 1 ? [...units][0] : "";
      const xTitle =
        k === strips.length - 1 ? title({ name: "time", unit: store.config.timeUnit }) : null;
      frame.drawAxes(pen, xTitle, columns.length > 1 ? shared : title(quantities[columns[0]]));
      this.paintStrip(pen, frame, columns);
      top = end + GAP;
    });
  }

  private tint(pen: Pen, column: number): string {
    const index = this.tints.get(column);
    return index === undefined ? pen.theme.muted : color(pen.theme, index);
  }

  private paintStrip(pen: Pen, frame: Frame, columns: number[]): void {
    const { trajectory, kept, hovered, system } = this.store;
    const time = system.timeColumn;
    pen.clipped(frame.box, () => {
      if (columns.length > 1) pen.lines(frame.rule("y", 0), { color: pen.theme.faint, width: 0.6 });
      if (hovered) pen.lines(frame.rule("x", hovered[time]), { color: pen.theme.faint });
      for (const path of [...kept.filter((other) => other !== trajectory), trajectory]) {
        const style = path === trajectory ? { width: 1.8 } : { width: 1.3, alpha: KEPT_ALPHA };
        for (const i of columns) {
          const { lines, jumps } = outline(path, onto(frame, time, i), frame.box);
          pen.lines([...lines, ...jumps], { color: this.tint(pen, i), ...style });
        }
      }
    });
    if (!hovered) return;
    for (const i of columns) {
      drawHover(pen, frame, frame.place(hovered[time], hovered[i]), this.tint(pen, i));
    }
  }
}
