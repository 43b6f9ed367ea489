/** A bifurcation diagram, with a cursor at the current value of its parameter. */

import { extent, formatNumber, roundStep, snap, title, widen } from "../draw/format";
import type { Frame, View } from "../draw/frame";
import { onto, outline, type Projection } from "../draw/paths";
import { DASHED, type LegendEntry, type Pen } from "../draw/pen";
import { color, GREEN, ORANGE } from "../draw/theme";
import type { Dynamics } from "../dynamics";
import type { Diagram, Point, Range } from "../types";
import { Chart } from "./chart";
import { Labels } from "./labels";
import { drawHover, hoverNear } from "./marks";

export class DiagramPanel extends Chart<Dynamics> {
  private readonly whole: View;
  /** The model's variable that plays the diagram's parameter, as in a burster, or -1. */
  private readonly slow: number;

  constructor(
    store: Dynamics,
    private readonly diagram: Diagram,
  ) {
    super(store, "diagram", "Bifurcation diagram. The left and right arrow keys move the cursor.");
    const { parameter, curves } = diagram;
    this.slow = store.config.variables.findIndex(({ name }) => name === parameter.name);
    const [low, high] = widen(null, extent(curves.map(({ y }) => y)));
    const margin = 0.04 * (high - low);
    this.axes = [parameter, store.quantities[diagram.variable]];
    this.whole = { x: parameter.window, y: [low - margin, high + margin] };
  }

  protected home(): View {
    return this.whole;
  }

  protected override asked(): (Range | undefined)[] {
    return this.diagram.parameter.name in this.store.zoom ? super.asked() : [];
  }

  private get cursor(): number {
    return this.store.values[this.slow < 0 ? "params" : "start"][this.diagram.parameter.name];
  }

  private moveCursor(value: number): void {
    const { name } = this.diagram.parameter;
    const [low, high] = this.view.x;
    const slider = this.store.config.sliders.find((other) => other.name === name);
    const step = Math.min(slider?.step ?? Infinity, roundStep((high - low) / 1000));
    const [least, most] = slider?.range ?? this.whole.x;
    const within = Math.max(least, Math.min(most, snap(value, step)));
    this.store.set(this.slow < 0 ? "params" : "start", { [name]: within });
  }

  protected override choose(at: Point): void {
    this.store.hover = null;
    this.moveCursor(this.frame.read(at)[0]);
  }

  protected nudge(right: number): void {
    this.moveCursor(this.cursor + right * (this.view.x[1] - this.view.x[0]));
  }

  protected override focus(): Point {
    return [this.cursor, super.focus()[1]];
  }

  /** Where the trajectory lies on the diagram: it moves sideways only if the parameter does. */
  private projection(): Projection {
    const { frame, slow, cursor, diagram } = this;
    const { config, system } = this.store;
    if (slow >= 0) return onto(frame, slow, diagram.variable);
    const driven = config.input?.name === diagram.parameter.name;
    if (driven) return onto(frame, system.inputColumn, diagram.variable);
    return (value) => frame.place(cursor, value(diagram.variable));
  }

  protected point(at: Point | null): void {
    hoverNear(this.store, this.projection(), at);
  }

  private stroke(pen: Pen, stable: boolean, cycle: boolean) {
    const tint = cycle ? color(pen.theme, GREEN) : pen.theme.ink;
    return { color: tint, width: stable ? 2 : 1.4, dash: stable ? [] : DASHED };
  }

  protected paint(pen: Pen): void {
    const { store, diagram } = this;
    const legend: LegendEntry[] = [
      { label: "stable", ...this.stroke(pen, true, false) },
      { label: "unstable", ...this.stroke(pen, false, false) },
    ];
    if (diagram.curves.some(({ cycle }) => cycle)) {
      legend.push({ label: "cycle", ...this.stroke(pen, true, true) });
    }
    const yTitle = title(store.quantities[diagram.variable]);
    const frame = this.layOut(pen, legend, title(diagram.parameter), yTitle);
    const project = this.projection();
    const stale = Object.entries(diagram.params).filter(([name, value]) => {
      return (store.values.params[name] ?? value) !== value;
    });
    const orange = color(pen.theme, ORANGE);

    pen.clipped(frame.box, () => {
      pen.lines(frame.rule("x", this.cursor), { color: orange, width: 1.5 });
      this.paintRun(pen, frame);
      for (const { x, y, stable, cycle } of diagram.curves) {
        const line = x.map((value, k) => frame.place(value, y[k]));
        pen.lines([line], { ...this.stroke(pen, stable, cycle), alpha: stale.length ? 0.25 : 1 });
      }
    });
    const [x] = frame.place(this.cursor, 0);
    if (frame.contains([x, frame.box.top])) pen.head([x, frame.box.top], Math.PI / 2, 11, orange);
    if (stale.length) {
      const values = stale.map(([name, value]) => `${name} = ${formatNumber(value)}`).join(", ");
      const text = pen.fit(`Drawn for ${values}`, frame.width - 8);
      pen.label(text, frame.fromUnit(0.5, 0.06));
    } else {
      this.paintPoints(pen, frame);
    }
    const row = store.hovered ?? store.trajectory.at(store.trajectory.end);
    const tint = store.hovered ? orange : color(pen.theme, diagram.variable);
    drawHover(
      pen,
      frame,
      project((i) => row[i]),
      tint,
    );
  }

  /** The whole run if it moves sideways; otherwise a bar for the swing of its second half. */
  private paintRun(pen: Pen, frame: Frame): void {
    const { trajectory, config } = this.store;
    const { variable, parameter } = this.diagram;
    const tint = color(pen.theme, variable);
    if (this.slow >= 0 || (config.terms.length && config.input?.name === parameter.name)) {
      const { lines } = outline(trajectory, this.projection(), frame.box);
      pen.lines(lines, { color: tint, width: 1.1 });
      return;
    }
    const late = (_: number, k: number) => trajectory.times[k] / trajectory.end >= 0.5;
    const swing = extent([trajectory.columns[variable].filter(late)]) ?? [];
    pen.lines([swing.map((y) => frame.place(this.cursor, y))], { color: tint, width: 4 });
  }

  private paintPoints(pen: Pen, frame: Frame): void {
    const labels = new Labels(pen, frame.box);
    const visible = this.diagram.points
      .map(({ x, y, label }) => ({ at: frame.place(x, y), label }))
      .filter(({ at }) => frame.contains(at));
    for (const { at } of visible) {
      pen.marker(at, "full", pen.theme.ink, 2.5);
      labels.avoid(at, 4);
    }
    const curves = this.diagram.curves.flatMap(({ x, y }) => x.map((v, k) => frame.place(v, y[k])));
    // The student reads the curves where the cursor crosses them.
    const { top, bottom } = frame.box;
    const [cursor] = frame.place(this.cursor, 0);
    for (let y = top; y < bottom; y += 4) curves.push([cursor, y]);
    for (const { at, label } of visible) {
      const half = pen.measure(label) / 2;
      const covered = ([x, y]: Point) =>
        curves.filter(([cx, cy]) => Math.abs(cx - x) < half + 4 && Math.abs(cy - y) < 10).length;
      const around = [-13, 13, 0, -27, 27].flatMap((dy) =>
        [-half - 8, half + 8, 0].map((dx): Point => [at[0] + dx, at[1] + dy]),
      );
      const places = around.map((place) => ({ place, cost: covered(place) }));
      places.sort((a, b) => a.cost - b.cost);
      labels.write(
        label,
        places.map(({ place }) => place),
        pen.theme.ink,
      );
    }
  }
}
