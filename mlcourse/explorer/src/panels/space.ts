/** A trajectory in three dimensions, which turns when dragged. */

import { extent, ticks, title, widen } from "../draw/format";
import { Frame } from "../draw/frame";
import { distance, type Projection } from "../draw/paths";
import type { Pen } from "../draw/pen";
import type { Dynamics } from "../dynamics";
import type { Point, Range } from "../types";
import { Labels } from "./labels";
import { drawMoments, drawTrajectories, fillOf, hoverNear } from "./marks";
import { Panel } from "./panel";

const [YAW, PITCH] = [-0.6, 0.35];

export class SpacePanel extends Panel<Dynamics> {
  yaw = YAW;
  pitch = PITCH;
  /** The columns along the two level axes and the upright one. */
  private readonly columns: number[];
  private ranges: Range[] = [];

  constructor(store: Dynamics) {
    super(store, "3d", "Three-dimensional view. The arrow keys turn it.");
    const [first, second, third = store.system.timeColumn] = store.config.axes;
    this.columns = [third, second, first];
  }

  protected override forget(): void {
    [this.yaw, this.pitch] = [YAW, PITCH];
  }

  protected override drag(at: Point): void {
    if (!this.pressed) return;
    this.nudge((at[0] - this.pressed[0]) / 600, (this.pressed[1] - at[1]) / 600);
    this.pressed = at;
  }

  protected nudge(right: number, up: number): void {
    this.yaw += 2 * Math.PI * right;
    this.pitch = Math.max(0, Math.min(Math.PI / 2, this.pitch - 2 * Math.PI * up));
    this.store.changed();
  }

  protected point(at: Point | null): void {
    if (this.ranges.length) hoverNear(this.store, this.projection(), at);
  }

  /** From the cube with corners at ±1 to pixels. */
  private place([a, b, c]: number[]): Point {
    const [cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    const across = Math.min((this.width - 120) / 2.83, this.height / 2.4);
    const up = (this.height - 56) / 3.3;
    const depth = a * sin + b * cos;
    return [
      this.width / 2 + across * (a * cos - b * sin),
      this.height / 2 - 16 - up * (c * Math.cos(this.pitch) + depth * Math.sin(this.pitch)),
    ];
  }

  /** Places what is inside the box, and leaves out the rest. */
  private projection(): Projection {
    return (value) => {
      const within = this.ranges.map(([low, high], k) => {
        return (2 * (value(this.columns[k]) - low)) / (high - low) - 1;
      });
      return within.every((v) => Math.abs(v) < 1.02)
        ? this.place(within)
        : [Number.NaN, Number.NaN];
    };
  }

  protected paint(pen: Pen): void {
    const { store, width, height } = this;
    const { trajectory, quantities, system, span } = store;
    this.ranges = this.columns.map((i): Range => {
      if (i === system.timeColumn) return [Math.min(0, span), Math.max(0, span)];
      // The box grows to hold where the run ends up, but not how it got there.
      const late = trajectory.columns[i].subarray(trajectory.times.length >> 1);
      const { window, exact } = quantities[i];
      return widen(window, exact || trajectory.solution.stop ? null : extent([late]));
    });
    const box = { left: 0, top: 0, right: width, bottom: height };
    const frame = new Frame(box, { x: [0, 1], y: [0, 1] });
    const project = this.projection();
    this.paintWalls(pen);
    drawTrajectories(pen, frame, store, project);
    drawMoments(pen, frame, store, project);
    if (!store.on.has("equilibria") || this.columns.includes(system.timeColumn)) return;
    for (const equilibrium of store.equilibria) {
      const at = project((i) => equilibrium.state[i]);
      if (frame.contains(at)) pen.marker(at, fillOf(equilibrium), pen.theme.ink, 4.5);
    }
  }

  /** The floor and the two far walls with their grids, and a scale along each axis. */
  private paintWalls(pen: Pen): void {
    const [cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    const far = [sin >= 0 ? 1 : -1, cos >= 0 ? 1 : -1, -1];
    const leftmost = far[0] * far[1] > 0 ? [-far[0], far[1], 0] : [far[0], -far[1], 0];
    const edges = [[0, -far[1], -1], [-far[0], 0, -1], leftmost];
    const labels = new Labels(pen, { left: 0, top: 0, right: this.width, bottom: this.height });
    const scales = this.ranges.map(([low, high], axis) => {
      const marks = ticks([low, high], 4.5).map(({ value, text }) => {
        return { text, at: (2 * (value - low)) / (high - low) - 1 };
      });
      for (const wall of [0, 1, 2].filter((other) => other !== axis)) {
        const line = (at: number) =>
          [-1, 1].map((end) => this.place(far.with(axis, at).with(3 - axis - wall, end)));
        pen.lines(
          marks.map(({ at }) => line(at)),
          { color: pen.theme.faint, alpha: 0.4 },
        );
        pen.lines([line(-1), line(1)], { color: pen.theme.faint });
      }
      return marks;
    });
    for (const axis of [2, 0, 1]) {
      const on = (at: number) => this.place(edges[axis].with(axis, at));
      const [from, to, length] = [on(-1), on(1), distance(on(-1), on(1))];
      if (length < 30) continue;
      pen.segment(from, to, { color: pen.theme.muted });
      let normal: Point = [(to[1] - from[1]) / length, (from[0] - to[0]) / length];
      if (axis === 2 ? normal[0] > 0 : normal[1] < 0) normal = [-normal[0], -normal[1]];
      const beside = ([x, y]: Point, text: string, gap: number): Point => [
        x + normal[0] * (gap + pen.measure(text) / 2),
        y + normal[1] * (gap + 6),
      ];
      const name = title(this.store.quantities[this.columns[axis]]);
      const spot = axis === 2 ? ([to[0] - 12, to[1] - 18] as Point) : beside(on(0), name, 28);
      labels.write(name, [labels.within(name, spot)], pen.theme.ink);
      for (const { text, at } of scales[axis]) {
        labels.write(text, [beside(on(at), text, 6)], pen.theme.muted);
      }
    }
  }
}
