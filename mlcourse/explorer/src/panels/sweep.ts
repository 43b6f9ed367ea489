/** A rig's sweep, over the command that caused it, with two cursors. */

import { extent, snap, title, widen } from "../draw/format";
import { FOOT, Frame, gutter } from "../draw/frame";
import type { Pen } from "../draw/pen";
import { color, ORANGE } from "../draw/theme";
import { type Rig, UNITS } from "../rig";
import type { Point, Range } from "../types";
import { MARGIN, TimeChart } from "./chart";
import { KEPT_ALPHA } from "./marks";

const COMMAND_HEIGHT = 56;
/** The least range of each axis, so that noise alone does not look like a response. */
const LEAST: Record<"V" | "I", Range> = { V: [-80, -40], I: [-20, 20] };

export class SweepPanel extends TimeChart<Rig> {
  /** The cursor that the pointer is dragging. */
  private held: number | null = null;

  constructor(store: Rig) {
    super(store, "sweep", "Sweep. The arrow keys move both cursors; plus, minus and 0 zoom.");
  }

  protected get span(): Range {
    const { sweep, kept } = this.store;
    return [0, sweep ? Math.max(...[sweep, ...kept].map(({ t }) => t[t.length - 1])) : 500];
  }

  protected point(): void {}

  protected override focus(): Point {
    return [this.store.cursors[0], 0.5];
  }

  private move(cursor: number, time: number): void {
    const t = this.store.sweep?.t;
    if (t) this.store.cursors[cursor] = Math.max(0, Math.min(t[t.length - 1], snap(time, t[1])));
    this.store.changed();
  }

  /** A press on a cursor takes hold of it. One elsewhere puts A there, and drags B. */
  protected override choose(at: Point): void {
    const [time] = this.frame.read(at);
    if (this.held === null) {
      const near = (t: number) => Math.abs(this.frame.place(t, 0)[0] - at[0]) < 8;
      this.held = this.store.cursors.findLastIndex(near);
      if (this.held < 0) {
        this.move(0, time);
        this.held = 1;
      }
    }
    this.move(this.held, time);
  }

  protected override release(completed: boolean): void {
    this.held = null;
    super.release(completed);
  }

  protected nudge(right: number): void {
    const [first, last] = this.view.x;
    for (const k of [0, 1]) this.move(k, this.store.cursors[k] + right * (last - first));
  }

  protected paint(pen: Pen): void {
    const { sweep, kept, cursors } = this.store;
    const sweeps = sweep ? [...kept.filter((other) => other !== sweep), sweep] : [];
    const names = sweep?.measured === "I" ? (["I", "V"] as const) : (["V", "I"] as const);
    const ranges = names.map((name) => widen(LEAST[name], extent(sweeps.map((s) => s[name]))));
    const left = Math.max(...ranges.map((range) => gutter(pen, range, this.height / 2)));
    const [right, bottom] = [this.width - MARGIN, this.height - FOOT];
    this.frame = new Frame({ left, right, top: 18, bottom }, this.view);
    const boxes = [
      { left, right, top: 18, bottom: bottom - COMMAND_HEIGHT - 14 },
      { left, right, top: bottom - COMMAND_HEIGHT, bottom },
    ];
    names.forEach((name, k) => {
      const frame = new Frame(boxes[k], { x: this.view.x, y: ranges[k] });
      frame.drawAxes(pen, k ? "time (ms)" : null, title({ name, unit: UNITS[name] }));
      const tint = k ? pen.theme.muted : color(pen.theme, 0);
      pen.clipped(frame.box, () => {
        for (const one of sweeps) {
          const line = one.t.map((t, i) => frame.place(t, one[name][i]));
          pen.lines([line], { color: tint, alpha: one === sweep ? 1 : KEPT_ALPHA });
        }
      });
    });
    for (const [k, t] of sweep ? cursors.entries() : []) {
      const [x] = this.frame.place(t, 0);
      if (!this.frame.contains([x, bottom])) continue;
      pen.lines(this.frame.rule("x", t), { color: color(pen.theme, ORANGE), width: 1.5 });
      pen.text("AB"[k], [x + (k ? 5 : -5), 9], "center");
    }
  }
}
