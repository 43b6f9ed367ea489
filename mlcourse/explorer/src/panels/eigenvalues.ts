/** The eigenvalues of every equilibrium, in the complex plane. */

import { assignment, extent, title, widen } from "../draw/format";
import type { View } from "../draw/frame";
import type { Pen } from "../draw/pen";
import { color } from "../draw/theme";
import type { Dynamics } from "../dynamics";
import { modulus } from "../numerics/linalg";
import type { Point } from "../types";
import { Chart } from "./chart";
import { fillOf } from "./marks";

export class EigenvaluePanel extends Chart<Dynamics> {
  /** The view so far. It keeps still while it can, so that the eigenvalues are seen to move. */
  private held: View | null = null;

  constructor(store: Dynamics) {
    super(store, "eigenvalues", "Eigenvalues in the complex plane. Plus, minus and 0 zoom.");
    this.axes = ["real", "imaginary"].map((name) => ({ name, unit: "" }));
  }

  protected home(): View {
    const values = this.store.equilibria.flatMap(({ eigenvalues }) => eigenvalues);
    if (this.held && !values.length) return this.held;
    const least = 0.4 * Math.max(0, ...values.map(modulus)) || 1;
    const fit = (axis: "x" | "y", parts: number[]) => {
      const fresh = widen(null, extent([parts, [-least, least]]));
      const old = this.held?.[axis];
      if (!old || old[1] - old[0] > 12 * (fresh[1] - fresh[0])) return fresh;
      return widen(old, extent([parts.map((part) => 1.08 * part)]));
    };
    this.held = {
      x: fit(
        "x",
        values.map(({ re }) => re),
      ),
      y: fit(
        "y",
        values.map(({ im }) => im),
      ),
    };
    return this.held;
  }

  protected override forget(): void {
    this.held = null;
  }

  protected override focus(): Point {
    return [0, 0];
  }

  protected point(): void {}

  protected nudge(): void {}

  protected paint(pen: Pen): void {
    const { equilibria, config } = this.store;
    const { muted, faint } = pen.theme;
    const legend = equilibria.slice(0, 6).map((equilibrium, k) => ({
      label: assignment(config.variables[0], equilibrium.state[0]),
      color: color(pen.theme, k),
      marker: fillOf(equilibrium),
    }));
    const unit = config.timeUnit && `1/${config.timeUnit}`;
    const [real, imaginary] = ["Real part", "Imaginary part"].map((name) => title({ name, unit }));
    const frame = this.layOut(pen, legend, real, imaginary);
    const { left, right, top, bottom } = frame.box;
    const [zero] = frame.clamp(frame.place(0, 0));
    pen.clipped(frame.box, () => {
      pen.context.fillStyle = `${faint}28`;
      pen.context.fillRect(zero, top, right - zero, bottom - top);
      pen.lines([...frame.rule("x", 0), ...frame.rule("y", 0)], { color: faint });
      if (zero > left + 55) pen.text("decays", [left + 6, bottom - 10], "left", muted);
      if (zero < right - 55) pen.text("grows", [right - 6, bottom - 10], "right", muted);
    });
    equilibria.forEach((equilibrium, k) => {
      for (const { re, im } of equilibrium.eigenvalues) {
        const at = frame.place(re, im);
        if (frame.contains(at)) pen.marker(at, fillOf(equilibrium), color(pen.theme, k));
      }
    });
  }
}
