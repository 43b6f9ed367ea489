/** A patch of membrane at one instant: how far each channel is open, and what flows through it. */

import { assignment, formatNumber } from "../draw/format";
import type { Pen } from "../draw/pen";
import type { Dynamics } from "../dynamics";
import type { Vector } from "../numerics/linalg";
import { type Compiled, compile } from "../numerics/system";
import type { Trajectory } from "../numerics/trajectory";
import type { Membrane, Point } from "../types";
import { Panel } from "./panel";

const HALF = 15; // half the membrane's thickness, in pixels
const WIDEST_PORE = 20;
/** No curve has this colour, so no channel seems to belong to the wrong trace. */
const PROTEIN = "#a98467";

export class MembranePanel extends Panel<Dynamics> {
  private readonly code: Compiled;
  /** The strongest current in a run, by which its arrows are scaled. */
  private readonly strongest = new WeakMap<Trajectory, number>();

  constructor(
    store: Dynamics,
    private readonly membrane: Membrane,
  ) {
    super(store, "membrane", "Membrane. The left and right arrow keys move through time.");
    this.code = compile(membrane.code);
  }

  protected point(): void {}

  protected nudge(right: number): void {
    this.store.seek((this.store.time ?? 0) + right * this.store.duration);
  }

  /** The open fraction and the outward current of each channel in turn. */
  private evaluate(row: Vector): Vector {
    const { system, p } = this.store;
    const out = new Float64Array(2 * this.membrane.channels.length);
    if (system.input >= 0) p[system.input] = row[system.inputColumn];
    this.code(row, p, row[system.timeColumn], out);
    return out;
  }

  private get scale(): number {
    const { trajectory } = this.store;
    let most = this.strongest.get(trajectory);
    if (most) return most;
    most = 1e-9;
    // The currents at the top of the window count too, so that a cell at rest has small arrows.
    const rows: Vector[] = [trajectory.at(0).with(0, this.store.config.variables[0].window[1])];
    const stride = Math.ceil(trajectory.times.length / 400);
    for (let k = 0; k < trajectory.times.length; k += stride) {
      rows.push(Float64Array.from(trajectory.columns, (column) => column[k]));
    }
    for (const values of rows.map((row) => this.evaluate(row))) {
      for (let i = 1; i < values.length; i += 2) most = Math.max(most, Math.abs(values[i]) || 0);
    }
    this.strongest.set(trajectory, most);
    return most;
  }

  private get row(): Vector {
    return this.store.hovered ?? this.store.trajectory.at(0);
  }

  /** The picture in words. */
  describe(): string {
    const values = this.evaluate(this.row);
    const parts = this.membrane.channels.map(
      (name, k) => `${name} ${percent(values[2 * k])} open, current ${flow(values[2 * k + 1])}`,
    );
    return `Channels: ${parts.join("; ")}.`;
  }

  protected paint(pen: Pen): void {
    const { width, height, row, scale, store } = this;
    const { channels } = this.membrane;
    const { muted, faint } = pen.theme;
    const values = this.evaluate(row);
    const reach = Math.max(24, Math.min(58, height / 2 - 46));
    const middle = height / 2 - 14;
    const [top, bottom] = [middle - reach - 26, middle + reach + 54];
    const pitch = (width - 8) / channels.length;
    const centres = channels.map((_, k) => 4 + pitch * (k + 0.5));

    pen.context.fillStyle = `${faint}30`;
    pen.context.fillRect(0, middle, width, bottom - middle);
    drawLipids(pen, width, middle, centres);
    pen.text("outside", [5, top + 2], "left", muted);
    pen.text("inside", [5, bottom - 9], "left", muted);
    const [voltage] = store.quantities;
    const time = store.quantities[store.system.timeColumn];
    pen.text(assignment(time, row[store.system.timeColumn]), [width - 5, top + 2], "right", muted);
    pen.text(assignment(voltage, row[0]), [width - 5, bottom - 9], "right");
    const { unit } = this.membrane;
    const caption = unit && bottom + 18 < height;
    if (caption) pen.text(`currents in ${unit}`, [width / 2, bottom + 11], "center", muted);

    channels.forEach((name, k) => {
      const [open, current, x] = [values[2 * k], values[2 * k + 1], centres[k]];
      drawChannel(pen, [x, middle], Math.max(0, Math.min(1, open)), PROTEIN);
      drawCurrent(pen, [x, middle], current / scale, reach);
      pen.text(pen.fit(name, pitch), [x, top + 17], "center");
      pen.text(`${percent(open)}${pitch > 70 ? " open" : ""}`, [x, middle + reach + 10], "center");
      pen.text(flow(current), [x, middle + reach + 25], "center");
    });
  }
}

const percent = (fraction: number) => `${Math.round(100 * fraction)}%`;

function flow(current: number): string {
  const size = Number(Math.abs(current).toFixed(Math.abs(current) < 10 ? 1 : 0));
  return size === 0 ? "0" : `${formatNumber(size)} ${current > 0 ? "out" : "in"}`;
}

function drawLipids(pen: Pen, width: number, middle: number, channels: number[]): void {
  const places = Array.from({ length: Math.floor(width / 7) }, (_, k) => 4 + 7 * k).filter((x) =>
    channels.every((centre) => Math.abs(centre - x) > WIDEST_PORE / 2 + 4),
  );
  for (const side of [-1, 1]) {
    const heads = places.map((x): Point => [x, middle + side * (HALF - 3)]);
    const tails = heads.map((head): Point[] => [head, [head[0], middle + side]]);
    pen.lines(tails, { color: pen.theme.faint });
    pen.dots(heads, 3, pen.theme.faint);
  }
}

/** Two halves of a protein, which stand apart as far as the channel is open. */
function drawChannel({ context }: Pen, [x, y]: Point, open: number, tint: string): void {
  const [inner, outer] = [(open * WIDEST_PORE) / 2, WIDEST_PORE / 2 + 8];
  context.fillStyle = tint;
  context.beginPath();
  for (const left of [x - outer, x + inner]) {
    context.roundRect(left, y - HALF - 3, outer - inner, 2 * HALF + 6, 6);
  }
  context.fill();
}

/** An arrow the way that positive charge flows. Its area grows with the current's `share`. */
function drawCurrent(pen: Pen, [x, y]: Point, share: number, reach: number): void {
  const size = Math.sqrt(Math.min(1, Math.abs(share)));
  if (!(size > 0.03)) return;
  const [way, head] = [share > 0 ? -1 : 1, 6 + 11 * size];
  const half = HALF + 9 + size * Math.max(0, reach - HALF - 9);
  const tip: Point = [x, y + way * (half - head / 2)];
  pen.segment([x, y - way * half], tip, { color: pen.theme.ink, width: 0.6 + 6 * size });
  pen.head(tip, (way * Math.PI) / 2, head, pen.theme.ink);
}
