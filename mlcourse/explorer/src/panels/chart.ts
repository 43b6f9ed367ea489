/** A panel with axes that can be zoomed. */

import { formatNumber, roundStep, snap } from "../draw/format";
import { FOOT, Frame, gutter, type View } from "../draw/frame";
import { DASHED, type LegendEntry, type Pen } from "../draw/pen";
import type { Theme } from "../draw/theme";
import type { Store } from "../store";
import type { Point, Quantity, Range } from "../types";
import { button, element } from "../ui/dom";
import { Panel } from "./panel";

export const MARGIN = 14;
const [MIN_ZOOM, MAX_ZOOM] = [0.01, 1e6];

export abstract class Chart<S extends Store = Store> extends Panel<S> {
  /** The axes as last drawn. */
  frame = new Frame({ left: 0, top: 0, right: 1, bottom: 1 }, { x: [0, 1], y: [0, 1] });
  protected zoomed: View | null = null;
  private obeyed: Store["zoom"] | null = null;
  /** The two corners of the zoom box that is being dragged. */
  private box: [Point, Point] | null = null;
  /** What is on the two axes, if the pointer's place is to be shown. */
  protected axes: Pick<Quantity, "name" | "unit">[] = [];
  private readonly coordinates = element("div", { class: "coordinates", hidden: "" });
  private readonly unzoom = button("Whole view", () => {
    this.canvas.focus({ preventScroll: true });
    this.show(null);
  });

  constructor(store: S, name: string, description: string) {
    super(store, name, description);
    this.unzoom.hidden = true;
    this.node.append(this.coordinates, this.unzoom);
    this.canvas.addEventListener("pointermove", (event) => this.tell(this.locate(event)));
    for (const type of ["pointerleave", "blur"]) {
      this.canvas.addEventListener(type, () => this.tell(null));
    }
    const wheel = (event: WheelEvent) => {
      // A plain wheel must go on scrolling the lesson.
      if (!(event.ctrlKey || event.metaKey || store.on.has("zoom"))) return;
      event.preventDefault();
      const turn = Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 33 : 1)));
      const factor = Math.exp(-turn / (Math.abs(turn) < 30 ? 100 : 250));
      this.zoom(factor, this.frame.read(this.frame.clamp(this.locate(event))));
    };
    this.canvas.addEventListener("wheel", wheel, { passive: false });
  }

  /** Write the coordinates of a point beside it, to as many digits as the view can show. */
  protected tell(at: Point | null): void {
    const { coordinates, frame, axes } = this;
    coordinates.hidden = !at || !axes.length || !frame.contains(at);
    if (!at || coordinates.hidden) return;
    const ranges = [frame.view.x, frame.view.y];
    const texts = axes.map(({ name, unit }, k) => {
      const value = snap(frame.read(at)[k], roundStep((ranges[k][1] - ranges[k][0]) / 1500));
      return `${name} = ${formatNumber(value, 12)} ${unit}`.trim();
    });
    coordinates.textContent = texts.join("\n");
    const [left, low] = [at[0] > this.width / 2, at[1] < 60];
    const shift = (back: boolean) => (back ? "calc(-100% - 12px)" : "14px");
    coordinates.style.transform = `translate(${at[0]}px, ${at[1]}px)`;
    coordinates.style.translate = `${shift(left)} ${shift(!low)}`;
  }

  /** The view before any zoom. */
  protected abstract home(): View;

  /** The pointer is pressed on, or dragged to, this point. */
  protected choose(at: Point): void {
    this.point(at);
  }

  /** The point that the + and - keys zoom about. */
  protected focus(): Point {
    return this.frame.read(this.frame.fromUnit(0.5, 0.5));
  }

  get view(): View {
    return this.zoomed ?? this.home();
  }

  /** Magnify about a point, which stays where it is unless it is to be `centred`. */
  zoom(factor: number, about: Point, centred = false): void {
    const scale = ([low, high]: Range, at: number): Range => {
      const from = centred ? (low + high) / 2 : at;
      return [at + (low - from) / factor, at + (high - from) / factor];
    };
    this.show({ x: scale(this.view.x, about[0]), y: scale(this.view.y, about[1]) });
  }

  private show(view: View | null): void {
    const home = this.home();
    const sensible = (axis: "x" | "y") => {
      const zoom = view ? (home[axis][1] - home[axis][0]) / (view[axis][1] - view[axis][0]) : 1;
      return zoom >= MIN_ZOOM && zoom <= MAX_ZOOM * 1.001;
    };
    if (sensible("x") && sensible("y")) this.zoomed = view;
    this.store.changed();
  }

  /** Draw the legend and the axes, and return the frame that is left for the data. */
  protected layOut(pen: Pen, legend: LegendEntry[], xTitle: string, yTitle: string): Frame {
    const { view, width, height } = this;
    const left = gutter(pen, view.y, height - FOOT - 24);
    const top = Math.max(18, pen.legend(legend, width < 400 ? 8 : left, width, 0)) + 6;
    this.frame = new Frame({ left, top, right: width - MARGIN, bottom: height - FOOT }, view);
    this.frame.drawAxes(pen, xTitle, yTitle);
    return this.frame;
  }

  /** The part of the frame between two corners. */
  protected select(a: Point, b: Point): View | null {
    if (Math.abs(a[0] - b[0]) < 5 || Math.abs(a[1] - b[1]) < 5) return null;
    const [[x0, y0], [x1, y1]] = [a, b].map((corner) => this.frame.read(corner));
    return { x: [Math.min(x0, x1), Math.max(x0, x1)], y: [Math.min(y0, y1), Math.max(y0, y1)] };
  }

  protected override press(at: Point, event: PointerEvent): void {
    if (!this.frame.contains(at, 8)) {
      this.pressed = null;
    } else if (event.shiftKey || this.store.on.has("zoom")) {
      this.box = [this.frame.clamp(at), this.frame.clamp(at)];
    } else {
      this.drag(at);
    }
  }

  protected override drag(at: Point): void {
    if (this.box) this.box[1] = this.frame.clamp(at);
    else this.choose(this.frame.clamp(at));
    this.store.changed();
  }

  protected override release(completed: boolean): void {
    if (!this.box) return;
    const [view, corner] = [this.select(...this.box), this.box[0]];
    this.box = null;
    if (!completed) this.store.changed();
    else if (view) this.show(view);
    else this.zoom(2, this.frame.read(corner));
  }

  protected override key(key: string): boolean {
    if (key === "+" || key === "=") this.zoom(2, this.focus());
    else if (key === "-") this.zoom(0.5, this.focus());
    else if (key === "0") this.show(null);
    else return false;
    return true;
  }

  /** The ranges of the two axes that a direction asks for. */
  protected asked(): (Range | undefined)[] {
    return this.axes.map(({ name }) => this.store.zoom[name]);
  }

  override draw(theme: Theme): void {
    if (this.obeyed !== this.store.zoom) {
      const [x, y] = this.asked();
      this.zoomed = x || y ? { x: x ?? this.home().x, y: y ?? this.home().y } : null;
      this.obeyed = this.store.zoom;
    }
    super.draw(theme);
    this.unzoom.hidden = !this.zoomed;
    const context = this.canvas.getContext("2d");
    if (!this.box || !context) return;
    const [[x0, y0], [x1, y1]] = this.box;
    context.strokeStyle = theme.ink;
    context.lineWidth = 1;
    context.setLineDash(DASHED);
    context.strokeRect(x0, y0, x1 - x0, y1 - y0);
    context.setLineDash([]);
  }
}

/** A chart in which only time can be zoomed. */
export abstract class TimeChart<S extends Store> extends Chart<S> {
  protected abstract get span(): Range;

  protected home(): View {
    return { x: this.span, y: [0, 1] };
  }

  protected override asked(): (Range | undefined)[] {
    return [this.store.zoom.t];
  }

  override zoom(factor: number, about: Point): void {
    super.zoom(factor, about);
    if (!this.zoomed) return;
    const [first, last] = this.span;
    const x: Range = [Math.max(first, this.zoomed.x[0]), Math.min(last, this.zoomed.x[1])];
    this.zoomed = x[0] < x[1] && (x[0] > first || x[1] < last) ? { x, y: [0, 1] } : null;
  }

  protected override select(a: Point, b: Point): View | null {
    return super.select([a[0], this.frame.box.top], [b[0], this.frame.box.bottom]);
  }
}
