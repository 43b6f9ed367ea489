/** The phase plane. */

import { formatNumber, roundStep, snap, title } from "../draw/format";
import type { Frame, View } from "../draw/frame";
import { drawHeads, onto, outline } from "../draw/paths";
import type { LegendEntry, Pen } from "../draw/pen";
import { color, GREEN, PURPLE } from "../draw/theme";
import type { Dynamics } from "../dynamics";
import { eigenvector } from "../numerics/linalg";
import { type Field, nullclines, streamlines } from "../numerics/plane";
import { type Key, Memo } from "../store";
import type { Point, Range } from "../types";
import { Chart } from "./chart";
import { drawMoments, drawTrajectories, fillOf, hoverNear } from "./marks";

const ARROW_SPACING = 25;
const LONG_DASHES = [8, 3];
const SHORT_DASHES = [3, 3];

/** A value rounded to what the view can show, so that a click gives a readable number. */
export const tidy = (value: number, [low, high]: Range) =>
  snap(value, roundStep((high - low) / 5000));

export class PlanePanel extends Chart<Dynamics> {
  private readonly i: number;
  private readonly j: number;
  private readonly nullclines = new Memo<Point[][][]>();
  private readonly streamlines = new Memo<Point[][]>();

  constructor(store: Dynamics) {
    const keys = "The arrow keys move the starting point; plus, minus and 0 zoom.";
    super(store, "plane", `Phase plane. ${keys}`);
    [this.i, this.j] = store.config.axes;
    this.axes = [this.i, this.j].map((k) => store.quantities[k]);
  }

  protected override asked(): (Range | undefined)[] {
    const parameter = this.store.config.diagram?.parameter.name ?? "";
    return parameter in this.store.zoom ? [] : super.asked();
  }

  protected home(): View {
    const { variables } = this.store.config;
    return { x: variables[this.i].window, y: variables[this.j].window };
  }

  protected override focus(): Point {
    const { start } = this.store;
    const visible = this.frame.contains(this.frame.place(start[this.i], start[this.j]));
    return visible ? [start[this.i], start[this.j]] : super.focus();
  }

  protected override choose(at: Point): void {
    const [x, y] = this.frame.read(at);
    this.store.startAt([this.i, tidy(x, this.view.x)], [this.j, tidy(y, this.view.y)]);
  }

  protected nudge(right: number, up: number): void {
    const { frame } = this;
    const [x, y] = frame.place(...this.focus());
    const at = frame.clamp([x + right * frame.width, y - up * frame.height]);
    this.choose(at);
    this.tell(at);
  }

  protected point(at: Point | null): void {
    hoverNear(this.store, onto(this.frame, this.i, this.j), at);
  }

  /** The time between dots. */
  private get interval(): number {
    return roundStep(this.store.duration / 100);
  }

  private legend(pen: Pen): LegendEntry[] {
    const { on, config } = this.store;
    const entry = (label: string, index: number) => ({ label, color: color(pen.theme, index) });
    const entries: LegendEntry[] = [];
    if (on.has("nullclines")) {
      for (const k of [this.i, this.j]) {
        entries.push(entry(`${config.variables[k].name}-nullcline`, k));
      }
    }
    if (on.has("manifolds")) {
      entries.push({ ...entry("stable manifold", GREEN), dash: LONG_DASHES });
      entries.push({ ...entry("unstable manifold", PURPLE), width: 4 });
    }
    if (on.has("eigendirections")) {
      entries.push({ ...entry("attracting direction", GREEN), dash: SHORT_DASHES });
      entries.push({ ...entry("repelling direction", PURPLE), dash: SHORT_DASHES });
    }
    if (on.has("dots")) {
      const label = `every ${formatNumber(this.interval)} ${config.timeUnit}`.trim();
      entries.push({ label, color: pen.theme.ink, marker: "full" });
    }
    return entries;
  }

  protected paint(pen: Pen): void {
    const { store, i, j } = this;
    const { on, quantities } = store;
    const frame = this.layOut(pen, this.legend(pen), title(quantities[i]), title(quantities[j]));
    const project = onto(frame, i, j);
    const [field, key] = this.field();
    const toScreen = (lines: Point[][]) =>
      lines.map((line) => line.map(([u, v]) => frame.fromUnit(u, v)));

    pen.clipped(frame.box, () => {
      if (on.has("flow"))
        drawFlow(pen, toScreen(this.streamlines.get(key, () => streamlines(field))));
      if (on.has("field")) drawField(pen, frame, field, on.has("field_scale"));
      if (on.has("nullclines")) {
        this.nullclines
          .get(key, () => nullclines(field))
          .forEach((lines, k) => {
            pen.lines(toScreen(lines), { color: color(pen.theme, k ? j : i), width: 2 });
          });
      }
      if (on.has("manifolds")) this.paintManifolds(pen, frame);
      if (on.has("eigendirections")) this.paintEigendirections(pen, frame);
      drawTrajectories(pen, frame, store, project);
      if (on.has("dots")) this.paintDots(pen, frame);
    });
    drawMoments(pen, frame, store, project);
    for (const equilibrium of on.has("equilibria") ? store.equilibria : []) {
      const at = project((k) => equilibrium.state[k]);
      if (frame.contains(at)) pen.marker(at, fillOf(equilibrium), pen.theme.ink, 4.5);
    }
  }

  /** The field across the view, with any other variables held still, and what it depends on. */
  private field(): [Field, Key] {
    const { i, j, view } = this;
    const { system } = this.store;
    const { x, p, t } = this.store.moment;
    const [left, bottom] = [view.x[0], view.y[0]];
    const [width, height] = [view.x[1] - left, view.y[1] - bottom];
    const rates = new Float64Array(system.size);
    const field: Field = (u, v, out) => {
      x[i] = left + u * width;
      x[j] = bottom + v * height;
      system.rates(x, p, t, rates);
      out[0] = rates[i] / width;
      out[1] = rates[j] / height;
    };
    return [field, [p, t, view.x, view.y, x.filter((_, k) => k !== i && k !== j)]];
  }

  private paintDots(pen: Pen, frame: Frame): void {
    const { trajectory } = this.store;
    const step = Math.sign(trajectory.end) * this.interval;
    const length = Math.floor(Math.abs(trajectory.end) / this.interval) + 1;
    const rows = Array.from({ length }, (_, k) => trajectory.at(k * step));
    const points = rows.map((row) => frame.place(row[this.i], row[this.j]));
    pen.dots(points, 2.2, pen.theme.ink);
  }

  private paintManifolds(pen: Pen, frame: Frame): void {
    for (const { stable, path } of this.store.manifolds) {
      const tint = color(pen.theme, stable ? GREEN : PURPLE);
      const { lines } = outline(path, onto(frame, this.i, this.j), frame.box);
      // A trajectory often runs along the unstable manifold, which must show on either side of it.
      pen.lines(lines, {
        color: tint,
        ...(stable ? { width: 2, dash: LONG_DASHES } : { width: 4 }),
      });
      drawHeads(pen, frame, lines, stable ? -1 : 1, tint, stable ? 9 : 13);
    }
  }

  /** Dashed lines with arrowheads: two heads on the faster direction of a node. */
  private paintEigendirections(pen: Pen, frame: Frame): void {
    for (const { state, jacobian, eigenvalues, kind } of this.store.equilibria) {
      // A saddle's must be long enough to be seen parting from its manifolds.
      const near = kind === "saddle" ? frame.width / 3 : 60;
      const reach = this.zoomed ? Math.hypot(frame.width, frame.height) : near;
      const [x, y] = frame.place(state[this.i], state[this.j]);
      if (!frame.contains([x, y], reach)) continue;
      const fastest = Math.max(...eigenvalues.map(({ re }) => Math.abs(re)));
      for (const { re, im } of eigenvalues) {
        const vector = im ? null : eigenvector(jacobian, re);
        if (!vector) continue;
        const tip = frame.place(state[this.i] + vector[this.i], state[this.j] + vector[this.j]);
        const angle = Math.atan2(tip[1] - y, tip[0] - x);
        const along = (s: number): Point => [x + s * Math.cos(angle), y + s * Math.sin(angle)];
        const tint = color(pen.theme, re < 0 ? GREEN : PURPLE);
        pen.segment(along(-reach), along(reach), { color: tint, width: 1.6, dash: SHORT_DASHES });
        const heads = kind.endsWith("node") && Math.abs(re) === fastest ? [36, 45] : [40];
        for (const s of heads.flatMap((offset) => [offset, -offset])) {
          pen.head(along(s), s * re > 0 ? angle : angle + Math.PI, 9, tint);
        }
      }
    }
  }
}

function drawFlow(pen: Pen, lines: Point[][]): void {
  pen.lines(lines, { color: pen.theme.faint, width: 0.9 });
  for (const line of lines) {
    const [a, b] = line.slice(line.length >> 1);
    pen.head(b, Math.atan2(b[1] - a[1], b[0] - a[0]), 6.5, pen.theme.faint);
  }
}

/** A grid of arrows, either all as long as each other or in proportion to the speed. */
function drawField(pen: Pen, frame: Frame, field: Field, proportional: boolean): void {
  const [columns, rows] = [frame.width, frame.height].map((s) => Math.round(s / ARROW_SPACING));
  const out = new Float64Array(2);
  const arrows = Array.from({ length: columns * rows }, (_, k) => {
    const [u, v] = [((k % columns) + 0.5) / columns, (Math.floor(k / columns) + 0.5) / rows];
    field(u, v, out);
    const [dx, dy] = [out[0] * frame.width, -out[1] * frame.height];
    return { at: frame.fromUnit(u, v), angle: Math.atan2(dy, dx), speed: Math.hypot(dx, dy) };
  }).filter(({ speed }) => speed > 0 && speed < Infinity);
  const fastest = Math.max(...arrows.map(({ speed }) => speed));
  const shafts = arrows.map(({ at: [x, y], angle, speed }): Point[] => {
    const half = ARROW_SPACING * (proportional ? (0.7 * speed) / fastest : 0.27);
    const [dx, dy] = [half * Math.cos(angle), half * Math.sin(angle)];
    pen.head([x + dx, y + dy], angle, Math.min(5.5, 2.5 + half), pen.theme.faint);
    return [
      [x - dx, y - dy],
      [x + dx, y + dy],
    ];
  });
  pen.lines(shafts, { color: pen.theme.faint });
}
