/** Lines, markers and text on a canvas, in CSS pixels. */

import type { Point } from "../types";
import type { Theme } from "./theme";

export interface Stroke {
  color: string;
  width?: number;
  dash?: number[];
  alpha?: number;
}

export type Fill = "full" | "open" | "half";
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface LegendEntry extends Stroke {
  label: string;
  marker?: Fill;
}

const FONT = '12px system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';
export const DASHED = [6, 3];
export const DOTTED = [2, 3];

/** How far a drawn line may stray from the true one, in pixels. */
const TOLERANCE = 0.2;

/** The widths of texts that have been measured. */
const widths = new Map<string, number>();

export class Pen {
  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly theme: Theme,
  ) {
    // A canvas keeps these until it is resized, and setting the font is slow.
    if (context.lineJoin === "bevel") return;
    context.font = FONT;
    context.lineJoin = "bevel";
  }

  /** Stroke each list of points as a line. */
  lines(lines: Point[][], { color, width = 1, dash = [], alpha = 1 }: Stroke): void {
    const { context } = this;
    context.beginPath();
    for (const line of lines) {
      if (line.length < 2) continue;
      context.moveTo(line[0][0], line[0][1]);
      this.follow(line, 0, line.length - 1);
    }
    context.strokeStyle = color;
    context.lineWidth = width;
    context.globalAlpha = alpha;
    if (dash.length) context.setLineDash(dash);
    context.stroke();
    if (dash.length) context.setLineDash([]);
    context.globalAlpha = 1;
  }

  /** Extend the path along a line, leaving out points that no one could see (Douglas-Peucker). */
  private follow(line: Point[], from: number, to: number): void {
    const [a, b] = [line[from], line[to]];
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    let [worst, index] = [TOLERANCE ** 2, -1];
    for (let k = from + 1; k < to; k++) {
      const x = line[k][0] - a[0];
      const y = line[k][1] - a[1];
      const s = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy) || 0));
      const gap = (x - s * dx) ** 2 + (y - s * dy) ** 2;
      if (gap > worst) [worst, index] = [gap, k];
      // Halving a long line keeps the work down when it goes round and round.
      if (index > 0 && to - from > 64) {
        index = (from + to) >> 1;
        break;
      }
    }
    if (index < 0) {
      this.context.lineTo(b[0], b[1]);
    } else {
      this.follow(line, from, index);
      this.follow(line, index, to);
    }
  }

  segment(from: Point, to: Point, stroke: Stroke): void {
    this.lines([[from, to]], stroke);
  }

  dots(points: Point[], radius: number, color: string): void {
    const { context } = this;
    context.fillStyle = color;
    for (const [x, y] of points) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  /** A circle that is filled (stable), open (unstable) or half filled (a saddle). */
  marker([x, y]: Point, fill: Fill, color = this.theme.ink, radius = 5): void {
    const { context } = this;
    this.dots([[x, y]], radius + 1, this.theme.paper);
    this.dots([[x, y]], radius + 0.5, color);
    if (fill === "full") return;
    context.beginPath();
    context.arc(x, y, radius - 1, -Math.PI / 2, fill === "half" ? Math.PI / 2 : 1.5 * Math.PI);
    context.fillStyle = this.theme.paper;
    context.fill();
  }

  /** A diamond, which marks the starting point. */
  diamond([x, y]: Point, color: string): void {
    const corners: Point[] = [
      [x - 7, y],
      [x, y - 7],
      [x + 7, y],
      [x, y + 7],
      [x - 7, y],
    ];
    this.lines([corners], { color: this.theme.ink, width: 1.6 });
    this.context.fillStyle = color;
    this.context.fill();
  }

  /** An arrowhead centred on a point. */
  head([x, y]: Point, angle: number, size: number, color: string): void {
    const { context } = this;
    const [dx, dy] = [(size / 2) * Math.cos(angle), (size / 2) * Math.sin(angle)];
    context.beginPath();
    context.moveTo(x + dx, y + dy);
    context.lineTo(x - dx - 0.8 * dy, y - dy + 0.8 * dx);
    context.lineTo(x - dx + 0.8 * dy, y - dy - 0.8 * dx);
    context.fillStyle = color;
    context.fill();
  }

  measure(text: string): number {
    if (widths.size > 2000) widths.clear();
    const width = widths.get(text) ?? this.context.measureText(text).width;
    widths.set(text, width);
    return width;
  }

  /** Text centred vertically on `y`. */
  text(text: string, [x, y]: Point, align: CanvasTextAlign, color = this.theme.ink): void {
    const { context } = this;
    context.textAlign = align;
    context.textBaseline = "middle";
    context.fillStyle = color;
    context.fillText(text, x, y);
  }

  /** Text on a patch of the page's colour, so that lines do not run through it. */
  label(text: string, [x, y]: Point, color = this.theme.ink): void {
    const { context } = this;
    const width = this.measure(text) + 4;
    context.fillStyle = this.theme.paper;
    context.globalAlpha = 0.85;
    context.fillRect(x - width / 2, y - 7, width, 14);
    context.globalAlpha = 1;
    this.text(text, [x, y], "center", color);
  }

  /** `text`, shortened if it is wider than `width`. */
  fit(text: string, width: number): string {
    if (this.measure(text) <= width) return text;
    const keep = Math.floor((text.length * width) / this.measure(text)) - 2;
    return `${text.slice(0, Math.max(1, keep))}…`;
  }

  /** Lay a legend out in rows from `top`, and return the height that it took. */
  legend(entries: LegendEntry[], left: number, right: number, top: number): number {
    let [x, y] = [left, top + 9];
    for (const entry of entries) {
      const key = entry.marker ? 13 : 22;
      const label = this.fit(entry.label, right - left - key);
      const width = key + this.measure(label);
      if (x > left && x + width > right) [x, y] = [left, y + 17];
      if (entry.marker) this.marker([x + 4, y], entry.marker, entry.color, 3.5);
      else this.segment([x + 1, y], [x + 17, y], { width: 2, ...entry });
      this.text(label, [x + key, y], "left");
      x += width + 13;
    }
    return entries.length ? y + 9 - top : 0;
  }

  clipped({ left, top, right, bottom }: Box, draw: () => void): void {
    const { context } = this;
    context.save();
    context.beginPath();
    // The extra pixel spares a line that runs along the very edge.
    context.rect(left - 1, top - 1, right - left + 2, bottom - top + 2);
    context.clip();
    draw();
    context.restore();
  }
}
