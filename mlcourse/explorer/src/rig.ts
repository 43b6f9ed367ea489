/** The state of a recording rig. It knows nothing of the cell but the sweeps that Python sends. */

import { extent, formatNumber } from "./draw/format";
import { Store } from "./store";
import type { Range, RigConfig, Values } from "./types";

const MAX_KEPT = 8;
const PATIENCE = 8000; // ms
const NO_PYTHON = "The rig needs Python. Run the cells above it, and then run its cell again.";

export interface Sweep {
  t: number[];
  V: number[];
  I: number[];
  /** What was recorded. The other is what the amplifier imposed. */
  measured: "V" | "I";
}

export const UNITS = { V: "mV", I: "µA/cm²" };

export class Rig extends Store<RigConfig> {
  protocol: string;
  sweep: Sweep | null = null;
  kept: Sweep[] = [];
  /** The times of the two cursors. */
  cursors: Range = [0, 0];
  note = "";
  /** Asks Python for a sweep, once there is a Python to ask. */
  send: ((request: object) => void) | null = null;
  private readonly asked: Sweep["measured"][] = [];
  private timer: number | undefined;

  constructor(config: RigConfig, values: Values) {
    super(config, values);
    [this.protocol] = Object.keys(config.protocols);
  }

  record(): void {
    const { protocol, send } = this;
    const block = [...this.on].map((name) => name.replace("block_", ""));
    this.say(send ? "Recording…" : NO_PYTHON);
    if (!send) return;
    this.asked.push(protocol.startsWith("Voltage") ? "I" : "V");
    send({ protocol, block, params: this.values.params });
    this.timer = setTimeout(
      () => this.say(`No answer yet: a cell may be running. ${NO_PYTHON}`),
      PATIENCE,
    );
  }

  receive(reply: Omit<Sweep, "measured"> | { error: string }): void {
    const measured = this.asked.shift();
    if (!measured) return; // another view of the same rig asked
    if (!("error" in reply)) {
      const end = reply.t[reply.t.length - 1];
      if (end !== this.sweep?.t.at(-1))
        this.cursors = [Math.round(end / 4), Math.round(end * 0.75)];
      if (measured !== this.sweep?.measured) this.kept = [];
      this.sweep = { ...reply, measured };
    }
    this.say("error" in reply ? reply.error : "");
  }

  private say(note: string): void {
    clearTimeout(this.timer);
    this.note = note;
    this.changed();
  }

  readout(): string[] {
    const { sweep } = this;
    if (!sweep) return [];
    const { t, measured } = sweep;
    const rows = this.cursors.map((time) => Math.min(t.length - 1, Math.round(time / t[1])));
    const value = (number: number) => formatNumber(Number(number.toFixed(1)), 6);
    const at = (k: number) =>
      `t = ${t[k]} ms, V = ${value(sweep.V[k])} ${UNITS.V}, I = ${value(sweep.I[k])} ${UNITS.I}`;
    const [first, last] = rows.toSorted((a, b) => a - b);
    const between = sweep[measured].slice(first, last + 1);
    const mean = between.reduce((sum, sample) => sum + sample) / between.length;
    const [low, high] = extent([between]) ?? [mean, mean];
    return [
      `A: ${at(rows[0])}`,
      `B: ${at(rows[1])}`,
      `Between them: ${t[last] - t[first]} ms; mean ${measured} = ${value(mean)}, ` +
        `lowest ${value(low)}, highest ${value(high)} ${UNITS[measured]}`,
    ];
  }

  summary(): string {
    return this.sweep ? `A sweep of ${this.sweep.t.at(-1)} ms.` : "Nothing is recorded yet.";
  }

  keep(): void {
    const { sweep, kept } = this;
    if (sweep && !kept.includes(sweep)) this.kept = [...kept, sweep].slice(-MAX_KEPT);
    this.changed();
  }

  clear(): void {
    this.kept = [];
    this.changed();
  }

  override reset(): void {
    [this.protocol] = Object.keys(this.config.protocols);
    this.sweep = null;
    this.note = "";
    super.reset();
  }
}
