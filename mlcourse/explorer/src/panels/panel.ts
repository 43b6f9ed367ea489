/** A canvas that answers to the pointer and the keyboard. */

import { Pen } from "../draw/pen";
import type { Theme } from "../draw/theme";
import type { Store } from "../store";
import type { Point } from "../types";
import { element } from "../ui/dom";

const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export abstract class Panel<S extends Store = Store> {
  readonly canvas: HTMLCanvasElement;
  readonly node: HTMLElement;
  width = 0;
  height = 0;
  /** Where the press that is under way began. */
  protected pressed: Point | null = null;
  /** A touch that may yet turn out to be a swipe, which belongs to the page. */
  private undecided: PointerEvent | null = null;
  private resets = 0;

  constructor(
    readonly store: S,
    name: string,
    description: string,
  ) {
    const canvas = element("canvas", {
      tabindex: 0,
      role: "application",
      "aria-label": description,
    });
    this.canvas = canvas;
    this.node = element("div", { class: "panel", "data-panel": name }, canvas);

    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || !event.isPrimary) return;
      // JupyterLab would take a press with Shift as a wish to select cells.
      event.preventDefault();
      canvas.setPointerCapture(event.pointerId);
      if (event.pointerType === "touch") this.undecided = event;
      else this.begin(event);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!event.isPrimary) return;
      if (this.undecided) {
        const [dx, dy] = [event.x - this.undecided.x, event.y - this.undecided.y].map(Math.abs);
        if (dx < 8 || dx < dy) return;
        this.begin(this.undecided);
      }
      if (this.pressed) this.drag(this.locate(event));
      else this.point(this.locate(event));
    });
    for (const type of ["pointerup", "pointercancel"] as const) {
      canvas.addEventListener(type, (event) => {
        if (this.undecided && type === "pointerup") this.begin(this.undecided);
        this.undecided = null;
        if (this.pressed) this.release(type === "pointerup");
        if (event.isPrimary) this.pressed = null;
      });
    }
    canvas.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") this.point(null);
    });
    canvas.addEventListener("blur", () => {
      canvas.classList.remove("pointed");
      this.point(null);
    });
    canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const arrow = ARROWS[event.key];
      const stride = event.shiftKey ? 0.1 : 0.01;
      if (arrow) this.nudge(arrow[0] * stride, arrow[1] * stride);
      if (arrow || this.key(event.key)) event.preventDefault();
    });
  }

  private begin(event: PointerEvent): void {
    this.undecided = null;
    this.canvas.classList.add("pointed");
    this.canvas.focus({ preventScroll: true });
    this.pressed = this.locate(event);
    this.press(this.pressed, event);
  }

  protected abstract paint(pen: Pen): void;
  /** The pointer is over this point, or has left. */
  protected abstract point(at: Point | null): void;
  /** An arrow key asks for a move by these fractions of the view. */
  protected abstract nudge(right: number, up: number): void;

  /** Forget how far the axes have grown, or how the view was turned. */
  protected forget(): void {}

  protected press(at: Point, _event: PointerEvent): void {
    this.drag(at);
  }

  protected drag(at: Point): void {
    this.point(at);
  }

  protected release(_completed: boolean): void {}

  /** Act on any other key, and say whether it meant something. */
  protected key(_key: string): boolean {
    return false;
  }

  protected locate(event: MouseEvent): Point {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  draw(theme: Theme): void {
    const { canvas, width, height } = this;
    if (this.resets !== this.store.resets) this.forget();
    this.resets = this.store.resets;
    const context = canvas.getContext("2d");
    if (!context || width < 120) return;
    const [columns, rows] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== columns || canvas.height !== rows) {
      [canvas.width, canvas.height] = [columns, rows];
    }
    context.setTransform(columns / width, 0, 0, rows / height, 0, 0);
    context.clearRect(0, 0, width, height);
    this.paint(new Pen(context, theme));
  }
}
