/** Trajectories as lines on the screen, as fine as the current view needs. */

import type { Trajectory } from "../numerics/trajectory";
import type { Point } from "../types";
import type { Frame } from "./frame";
import type { Box, Pen } from "./pen";

/** From the columns of a trajectory to pixels. `value(i)` is the number in column i. */
export type Projection = (value: (column: number) => number) => Point;

export const onto =
  (frame: Frame, i: number, j: number): Projection =>
  (value) =>
    frame.place(value(i), value(j));

export const distance = (a: Point, b: Point) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

/** Whether a segment stays further than `slack` from the box, or is not a segment at all. */
function misses({ left, right, top, bottom }: Box, a: Point, b: Point, slack: number): boolean {
  return !(
    Number.isFinite(slack) &&
    Math.max(a[0], b[0]) >= left - slack &&
    Math.min(a[0], b[0]) <= right + slack &&
    Math.max(a[1], b[1]) >= top - slack &&
    Math.min(a[1], b[1]) <= bottom + slack
  );
}

export interface Outline {
  lines: Point[][];
  /** The resets, which are drawn apart from the flow. */
  jumps: Point[][];
}

/** The visible parts of a trajectory. Long pieces are split, and tiny ones are merged. */
export function outline(path: Trajectory, project: Projection, box: Box): Outline {
  const result: Outline = { lines: [], jumps: [] };
  let line: Point[] | null = null;
  const extend = (a: Point, b: Point, from: number, to: number, depth: number): void => {
    const length = distance(a, b);
    if (misses(box, a, b, 2 + length / 8)) {
      line = null;
    } else if (length > 8 && depth < 20 && from !== to) {
      const t = (from + to) / 2;
      const row = path.at(t);
      const middle = project((i) => row[i]);
      const flat = distance(middle, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]) < 0.3 && length < 200;
      extend(a, middle, from, t, flat ? Infinity : depth + 1);
      extend(middle, b, t, to, flat ? Infinity : depth + 1);
    } else if (!line) {
      line = [a, b];
      result.lines.push(line);
    } else if (distance(line[line.length - 1], b) > 0.3) {
      line.push(b);
    }
  };
  let k = 0;
  const value = (i: number) => path.columns[i][k];
  let previous = project(value);
  for (k = 1; k < path.times.length; k++) {
    const next = project(value);
    if (path.jumps.has(k)) {
      result.jumps.push([previous, next]);
      line = null;
    } else {
      extend(previous, next, path.times[k - 1], path.times[k], 0);
    }
    previous = next;
  }
  return result;
}

/** A few well-spaced arrowheads that point the way of time, whichever way the lines were drawn. */
export function drawHeads(
  pen: Pen,
  frame: Frame,
  lines: Point[][],
  sign: number,
  color: string,
  size = 9,
) {
  const placed: Point[] = [];
  let due = 45;
  for (const line of lines) {
    for (let k = 1; k < line.length; k++) {
      const [a, b] = [line[k - 1], line[k]];
      if (!frame.contains(b, -4)) continue;
      due -= distance(a, b);
      if (due > 0) continue;
      // Meeting an earlier arrowhead means that the line has come round again.
      if (placed.some((other) => distance(other, b) < 40) || placed.length === 4) return;
      pen.head(b, Math.atan2(sign * (b[1] - a[1]), sign * (b[0] - a[0])), size, color);
      placed.push(b);
      due = 170;
    }
  }
}

/** The time at which a trajectory passes closest to a point, if it passes within reach. */
export function nearestTime(path: Trajectory, project: Projection, target: Point): number | null {
  let [best, bestIndex, bestTime] = [24, 0, null as number | null];
  let k = 0;
  const value = (i: number) => path.columns[i][k];
  let a = project(value);
  for (k = 1; k < path.times.length; k++) {
    const b = project(value);
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    const along = ((target[0] - a[0]) * dx + (target[1] - a[1]) * dy) / (dx * dx + dy * dy);
    const s = Math.min(1, Math.max(0, along || 0));
    const gap = distance(target, [a[0] + s * dx, a[1] + s * dy]);
    // The margin favours the first pass, so that the time does not hop between laps of a cycle.
    if (gap < best - (k - bestIndex > 3 ? 0.5 : 0) && !path.jumps.has(k)) {
      [best, bestIndex] = [gap, k];
      bestTime = path.times[k - 1] + s * (path.times[k] - path.times[k - 1]);
    }
    a = b;
  }
  return bestTime;
}
