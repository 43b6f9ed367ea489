/** The times at which an input written into the equations jumps or turns: see breaks.py. */

import type { Vector } from "./linalg";
import type { System } from "./system";

const SAMPLES = 2000;
/** A run with more breaks than this would stop for its length before it reached the rest. */
const MOST = 120_000;

export function breakTimes(system: System, p: Vector, start: Vector, duration: number): number[] {
  if (!system.marks.length) return [];
  // The odd power keeps the samples out of step with any period.
  const grid = Array.from({ length: SAMPLES + 1 }, (_, i) => duration * (i / SAMPLES) ** 1.01);
  const breaks: number[] = [];
  const onward = (a: number, b: number) => Math.sign(duration) * (a - b);
  const inRun = (t: number) => t / duration > 0 && t / duration < 1;
  for (const { level, stops } of system.marks) {
    const at = (t: number) => level(start, p, t) || 0;
    const changes: number[] = [];
    const halve = (a: number, atA: number, b: number, atB: number) => {
      if (atA === atB || changes.length > MOST) return;
      const middle = (a + b) / 2;
      if (Math.abs(b - a) > 1e-15 * Math.abs(middle) + 1e-22 * Math.abs(duration)) {
        const atMiddle = at(middle);
        halve(a, atA, middle, atMiddle);
        halve(middle, atMiddle, b, atB);
      } else {
        // Rounding may put the jump a hair to one side, so the solver keeps well clear.
        changes.push(a * (1 - 2e-14), b * (1 + 2e-14));
      }
    };
    const levels = grid.map(at);
    for (let i = 1; i < grid.length; i++) halve(grid[i - 1], levels[i - 1], grid[i], levels[i]);
    // What is built from this mark may have fine detail close to it, so look there too.
    changes.filter(inRun).forEach((t, k) => {
      if (stops) breaks.push(t);
      grid.push(t);
      for (let gap = 1e-13 * duration; k < 100 && gap / duration < 1e-3; gap *= 3) {
        grid.push(...[t - gap, t + gap].filter(inRun));
      }
    });
    grid.sort(onward);
  }
  return breaks;
}
