/** A pair of axes: where numbers fall on the canvas, and the ticks and titles around them. */

import type { Point, Range } from "../types";
import { type Tick, ticks } from "./format";
import type { Box, Pen } from "./pen";

export interface View {
  x: Range;
  y: Range;
}

/** Room for the ticks and the title under a frame. */
export const FOOT = 40;

/** Well-spaced ticks, but at least three if they fit, and always two. */
function yTicks(range: Range, height: number): Tick[] {
  const choices = [26, 19, 13].map((spacing) => ticks(range, height / spacing));
  return (
    choices.slice(0, 2).find(({ length }) => length > 2) ??
    choices.find(({ length }) => length > 1) ??
    ticks(range, 5).filter((_, k, all) => k === 0 || k === all.length - 1)
  );
}

/** The room that a vertical axis needs on its left. */
export function gutter(pen: Pen, range: Range, height: number): number {
  const widths = yTicks(range, height).map(({ text }) => pen.measure(text));
  return Math.ceil(Math.max(28, ...widths)) + 28;
}

export class Frame {
  readonly width: number;
  readonly height: number;

  constructor(
    readonly box: Box,
    readonly view: View,
  ) {
    this.width = box.right - box.left;
    this.height = box.bottom - box.top;
  }

  /** From data to pixels. */
  place(x: number, y: number): Point {
    const { view } = this;
    return this.fromUnit(
      (x - view.x[0]) / (view.x[1] - view.x[0]),
      (y - view.y[0]) / (view.y[1] - view.y[0]),
    );
  }

  /** From the unit square to pixels. */
  fromUnit(u: number, v: number): Point {
    return [this.box.left + u * this.width, this.box.bottom - v * this.height];
  }

  /** From pixels to data. */
  read([px, py]: Point): Point {
    const { box, view } = this;
    return [
      view.x[0] + ((px - box.left) / this.width) * (view.x[1] - view.x[0]),
      view.y[0] + ((box.bottom - py) / this.height) * (view.y[1] - view.y[0]),
    ];
  }

  contains([x, y]: Point, slack = 0.5): boolean {
    const { left, right, top, bottom } = this.box;
    return x >= left - slack && x <= right + slack && y >= top - slack && y <= bottom + slack;
  }

  clamp([x, y]: Point): Point {
    const { left, right, top, bottom } = this.box;
    return [Math.min(right, Math.max(left, x)), Math.min(bottom, Math.max(top, y))];
  }

  /** A line across the frame at one value of x or of y. */
  rule(axis: "x" | "y", value: number): Point[][] {
    const { x, y } = this.view;
    return axis === "x"
      ? [[this.place(value, y[0]), this.place(value, y[1])]]
      : [[this.place(x[0], value), this.place(x[1], value)]];
  }

  /** The graph of a function on the screen, broken where it is undefined or has a pole. */
  graph(samples: Point[]): Point[][] {
    const { top, bottom } = this.box;
    const lines: Point[][] = [[]];
    let previous = Number.NaN;
    for (const sample of samples) {
      const [x, y] = this.place(...sample);
      const pole = Math.min(y, previous) < top && Math.max(y, previous) > bottom;
      if (pole || !Number.isFinite(y)) lines.push([]);
      if (Number.isFinite(y)) lines[lines.length - 1].push([x, Math.max(-1e5, Math.min(1e5, y))]);
      previous = y;
    }
    return lines;
  }

  /** Draw the axes. With no `xTitle` the horizontal axis has ticks but no text. */
  drawAxes(pen: Pen, xTitle: string | null, yTitle: string): void {
    const { left, right, top, bottom } = this.box;
    const { muted } = pen.theme;
    const sharp = (value: number) => Math.round(value) - 0.5;
    const [x0, y0] = [sharp(left), sharp(bottom + 1)];
    const lines: Point[][] = [];
    const mark = (from: Point, to: Point) => lines.push([from, to]);
    mark([x0, top], [x0, y0]);
    mark([x0, y0], [right, y0]);
    for (const { value, text } of this.xTicks(pen)) {
      const x = sharp(this.place(value, 0)[0]);
      mark([x, y0], [x, y0 + 4]);
      const fits = x + pen.measure(text) / 2 <= right + 14;
      if (xTitle !== null && fits) pen.text(text, [x, bottom + 14], "center", muted);
    }
    for (const { value, text } of yTicks(this.view.y, this.height)) {
      const y = sharp(this.place(0, value)[1] + 1);
      mark([x0 - 4, y], [x0, y]);
      pen.text(text, [left - 7, y], "right", muted);
    }
    pen.lines(lines, { color: muted });
    if (xTitle) pen.text(pen.fit(xTitle, this.width), [(left + right) / 2, bottom + 31], "center");
    pen.context.save();
    pen.context.translate(9, (top + bottom) / 2);
    pen.context.rotate(-Math.PI / 2);
    const room = this.height + 16;
    const short = pen.measure(yTitle) > room ? yTitle.replace(/ \([^(]*\)$/, "") : yTitle; // no unit
    pen.text(pen.fit(short, room), [0, 0], "center");
    pen.context.restore();
  }

  /** As many ticks as there is room to label. */
  private xTicks(pen: Pen): Tick[] {
    for (let count = Math.max(8, this.width / 48); ; count /= 1.4) {
      const found = ticks(this.view.x, count);
      if (found.length < 2 || count < 1) return found;
      const gap = this.place(found[1].value, 0)[0] - this.place(found[0].value, 0)[0];
      if (found.every(({ text }) => pen.measure(text) + 8 < gap)) return found;
    }
  }
}
