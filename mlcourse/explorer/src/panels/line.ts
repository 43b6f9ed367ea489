/** The phase line of a model with one variable, under the graph of its rate of change. */

import { extent, title, widen } from "../draw/format";
import type { Frame, View } from "../draw/frame";
import { outline, type Projection } from "../draw/paths";
import { DASHED, type Pen } from "../draw/pen";
import { color } from "../draw/theme";
import type { Dynamics } from "../dynamics";
import type { Point, Range } from "../types";
import { Chart } from "./chart";
import { drawHover, drawMoments, fillOf, hoverNear } from "./marks";
import { tidy } from "./plane";

const SAMPLES = 400;

export class LinePanel extends Chart<Dynamics> {
  private range: Range | null = null;
  private readonly project: Projection = (value) => this.frame.place(value(0), 0);

  constructor(store: Dynamics) {
    super(store, "plane", "Phase line. The left and right arrow keys move the starting point.");
    this.axes = [store.quantities[0]];
  }

  /** The rate at evenly spaced values, and NaN beyond the threshold of a reset. */
  private sample([low, high]: Range, count = SAMPLES): Point[] {
    const { system, moment } = this.store;
    const out = new Float64Array(1);
    return Array.from({ length: count + 1 }, (_, k) => {
      const x = Float64Array.of(low + ((high - low) * k) / count);
      system.rates(x, moment.p, moment.t, out);
      const beyond = system.reset && system.reset.trigger(x, moment.p, moment.t) > 0;
      return [x[0], beyond ? Number.NaN : out[0]];
    });
  }

  protected home(): View {
    const x = this.store.config.variables[0].window;
    const rates = this.sample(x, 100).map(([, rate]) => rate);
    const sizes = Float64Array.from(rates.filter(Number.isFinite), Math.abs).sort();
    // An exponential upswing would flatten the rest of the curve, so it may leave the frame.
    const limit = 5 * sizes[sizes.length >> 1] || Infinity;
    const shown = rates.map((rate) => Math.max(-limit, Math.min(limit, rate)));
    const [low, high] = extent([shown, [0]]) ?? [0, 0];
    const room = 0.12 * (high - low);
    this.range = widen(this.range, [Math.min(low, -room), Math.max(high, room)]);
    return { x, y: this.range };
  }

  protected override forget(): void {
    this.range = null;
  }

  protected override focus(): Point {
    return [this.store.start[0], 0];
  }

  protected override choose(at: Point): void {
    this.store.startAt([0, tidy(this.frame.read(at)[0], this.frame.view.x)]);
  }

  protected nudge(right: number): void {
    const [x, y] = this.frame.place(...this.focus());
    this.choose(this.frame.clamp([x + right * this.frame.width, y]));
  }

  protected point(at: Point | null): void {
    hoverNear(this.store, this.project, at && [at[0], this.frame.place(0, 0)[1]]);
  }

  protected paint(pen: Pen): void {
    const { store, project } = this;
    const { variables, timeUnit } = store.config;
    const { name, unit } = variables[0];
    const rate = { name: `d${name}/dt`, unit: timeUnit && `${unit || 1}/${timeUnit}` };
    const frame = this.layOut(pen, [], title(variables[0]), title(rate));
    const { ink, muted } = pen.theme;
    const samples = this.sample(frame.view.x);
    pen.clipped(frame.box, () => {
      pen.lines(frame.rule("y", 0), { color: muted });
      pen.lines(frame.graph(samples), { color: color(pen.theme, 0), width: 2 });
      if (store.on.has("field")) this.paintArrows(pen, frame);
      pen.lines(outline(store.trajectory, project, frame.box).lines, { color: ink, width: 3 });
      this.paintReset(pen, frame, samples);
    });
    drawMoments(pen, frame, store, project);
    const { hovered } = store;
    if (hovered) {
      const [[x, y]] = this.sample([hovered[0], hovered[0]], 1);
      drawHover(pen, frame, frame.place(x, y), color(pen.theme, 0));
    }
    for (const equilibrium of store.on.has("equilibria") ? store.equilibria : []) {
      const at = frame.place(equilibrium.state[0], 0);
      if (frame.contains(at)) pen.marker(at, fillOf(equilibrium));
    }
  }

  private paintArrows(pen: Pen, frame: Frame): void {
    for (const [x, rate] of this.sample(frame.view.x, Math.round(frame.width / 36)).slice(1, -1)) {
      if (rate) pen.head(frame.place(x, 0), rate > 0 ? 0 : Math.PI, 10, pen.theme.muted);
    }
  }

  /** Dashed lines at the threshold and at the value to which it sends the variable. */
  private paintReset(pen: Pen, frame: Frame, samples: Point[]): void {
    const { system, moment } = this.store;
    const { reset } = system;
    const fires = ([x]: Point) => !!reset && reset.trigger(Float64Array.of(x), moment.p, 0) >= 0;
    const [low, high] = frame.view.x;
    // The reset may be in view when the threshold is far beyond it.
    const first = samples.find(fires) ?? this.sample([high, high + 20 * (high - low)]).find(fires);
    if (!reset || !first || first === samples[0]) return;
    const after = Float64Array.of(first[0]);
    reset.jump(after.slice(), moment.p, moment.t, after);
    for (const [row, text, x] of [
      [0, "spike", first[0]] as const,
      [1, "reset", after[0]] as const,
    ]) {
      if (x < low || x > high) continue;
      pen.lines(frame.rule("x", x), { color: pen.theme.faint, dash: DASHED });
      const centre = Math.max(
        frame.box.left + 20,
        Math.min(frame.box.right - 20, frame.place(x, 0)[0]),
      );
      pen.label(text, [centre, frame.box.top + 8 + 15 * row], pen.theme.muted);
    }
  }
}
