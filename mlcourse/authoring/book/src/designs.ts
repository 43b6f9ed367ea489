/** Twins of the tests of the designs in `exercises/lessons`. Each returns what is wrong, if any. */

import { Dynamics } from "../../../explorer/src/dynamics";
import type { DynamicsConfig, Numbers } from "../../../explorer/src/types";
import { rowsOf, short } from "./numbers";
import { type Design, Wrong } from "./types";

type Test = (answer: number[], cell: Cell, said: Record<string, string>) => string | null;

/** The design's model, ready for one experiment. */
class Cell extends Dynamics {
  /** Set a run up. A pulse is its onset, length and amplitude. */
  run(duration: number, pulses: number[][] = [], params: Numbers = {}): this {
    this.duration = duration;
    this.set("params", params);
    for (const [i, { suffix }] of this.config.terms.entries()) {
      const fields = ["at", "duration", "amplitude"].map((name, k) => [
        name + suffix,
        pulses[i][k],
      ]);
      this.set("stimulus", Object.fromEntries(fields));
    }
    return this;
  }

  fromRest(): this {
    this.values.rest = true;
    this.settle();
    return this;
  }

  voltages(begin: number, end: number, dt = 0.5): number[] {
    const { trajectory } = this;
    if (trajectory.solution.stop) throw new Wrong("I could not try that out. The run breaks off.");
    const length = Math.floor((end - begin) / dt) + 1;
    return Array.from({ length }, (_, i) => trajectory.at(begin + i * dt)[0]);
  }
}

const swing = (V: number[]) => Math.max(...V) - Math.min(...V);
const mean = (V: number[]) => V.reduce((a, b) => a + b) / V.length;

const TESTS: Record<string, Test> = {
  two_spikes(answer, cell) {
    const pulses = rowsOf(answer, 3);
    if (pulses.some(([, duration, amplitude]) => duration !== 2 || amplitude !== 600)) {
      return "Keep each pulse at duration 2 and amplitude 600, and change only the timing.";
    }
    const [first, second] = pulses.map(([at]) => at).sort((a, b) => a - b);
    if (first < 0) return "The recording starts at time 0, so a pulse cannot come before that.";
    const gap = second - first;
    if (gap > 60 + 1e-9) {
      return `The pulses start ${short(gap)} ms apart. Move them closer: the limit is 60 ms.`;
    }
    const kicks = [0, gap].map((at) => [at, 2, 600]);
    if (cell.run(200, kicks).spikes.length >= 2) return null;
    return `With a gap of ${short(gap)} ms there is one spike. The cell has not yet recovered.`;
  },

  relieve_block([g_K], cell, said) {
    if (g_K < 0 || g_K > 1000) return "Give a conductance between 0 and 1,000 mS/cm².";
    const late = cell.run(2000, [], { g_K }).voltages(1700, 2000);
    if (cell.spikes.some((t) => t >= 1700)) return null;
    if (g_K < 8) return said.DEEPER_BLOCK;
    return Math.min(...late) > 0 ? said.STILL_BLOCKED : said.OVERDONE;
  },

  silence_the_cell([at, duration, amplitude], cell, said) {
    if (amplitude <= 0) return said.EXCITATORY;
    if (at < 300 || at > 500 || duration > 5 || amplitude > 100) return said.LIMITS;
    const { spikes } = cell.run(2000, [[at, duration, amplitude]]);
    if (Math.max(...spikes) < 1500) return null;
    const sinceSpike = at - Math.max(...spikes.filter((t) => t <= at));
    if (sinceSpike < 25) return said.DURING_SPIKE;
    if (sinceSpike < 42) return said.TOO_EARLY;
    return sinceSpike < 62 ? said.WRONG_SIZE : said.TOO_LATE;
  },

  resonant_gap([gap], cell, said) {
    if (gap < 15) return said.TOO_SHORT;
    if (gap > 1000) return said.FADED;
    const pair = [0, gap].map((at) => [at, 2.5, 31]);
    if (cell.run(gap + 150, pair).fromRest().spikes.length) return null;
    return gap < 38 ? said.HALF_A_TURN : said.FADED;
  },

  tristable_tour(answer, cell, said) {
    const tour = Object.entries(said.TOUR as unknown as Record<string, [number, number]>);
    const help = said.TOUR_HELP as unknown as Record<string, string>;
    const pulses = rowsOf(answer, 3);
    for (const [, [begin, end]] of tour) {
      if (
        pulses.some(([at, duration, amplitude]) => amplitude && at < end && at + duration > begin)
      ) {
        return `The stimulus is on between ${begin} and ${end} ms. The cell must be left alone.`;
      }
    }
    cell.run(1700, pulses).fromRest();
    const words: Record<string, string> = {
      firing: "firing",
      plateau: "on the plateau",
      rest: "at rest",
    };
    for (const [wanted, [begin, end]] of tour) {
      const V = cell.voltages(wanted === "firing" ? (begin + end) / 2 : begin, end);
      const found = swing(V) > 20 ? "firing" : mean(V) > -20 ? "plateau" : "rest";
      if (found === wanted) continue;
      const seen = `Between ${begin} and ${end} ms the cell is ${words[found]}`;
      return `${seen}, and should be ${words[wanted]}. ${help[wanted]}`;
    }
    return null;
  },

  design_a_ripple([I, phi], cell, said) {
    if (!(I >= 0 && I <= 500 && phi >= 0.001 && phi <= 1)) return said.ORDER;
    const [{ stable, state }] = cell.run(3000, [], { I, phi }).resting;
    if (stable) return said.STABLE;
    cell.startAt([0, state[0] + 4], [1, state[1]]);
    const size = swing(cell.voltages(2000.25, 3000, 0.25));
    if (size >= 5 && size <= 15) return null;
    const advice = size > 15 ? said.TOO_LARGE : said.TOO_SMALL;
    return `The voltage swings by ${size.toFixed(1)} mV. ${advice}`;
  },
};

export function tryDesign({ name, rig, constants }: Design, answer: number[]): void {
  const cell = new Cell(rig.config as DynamicsConfig, structuredClone(rig.values));
  const problem = TESTS[name](answer, cell, constants as Record<string, string>);
  if (problem !== null) throw new Wrong(problem);
}
