/** Puts the controls and the panels together, and keeps them drawn. */

import { contentsOf, storeOf } from "./contents";
import { readTheme, type Theme } from "./draw/theme";
import { Dynamics } from "./dynamics";
import type { Graph } from "./graph";
import { MembranePanel } from "./panels/membrane";
import type { Panel } from "./panels/panel";
import { Rig } from "./rig";
import type { State, Values } from "./types";
import type { Part } from "./ui/controls";
import { element, setText } from "./ui/dom";
import { Guide } from "./ui/guide";
import guideStyle from "./ui/guide.css";
import { arrange } from "./ui/layout";
import style from "./ui/style.css";

/** The controls have come to rest when nothing has changed for this long, in ms. */
const REST = 300;

/** The height of the Time slider, a line of values and the margins, in pixels. */
const UNDER_PANELS = 76;

export class Explorer {
  readonly store: Dynamics | Graph | Rig;
  readonly panels: Record<string, Panel>;
  readonly guide: Guide | null;
  /** Called with the values after each redraw. */
  onValues: (values: Values) => void = () => {};
  private readonly root = element("div", { class: "explorer" });
  private readonly controls = element("div", { class: "controls" });
  private readonly grid = element("div", { class: "panels" });
  private readonly spoken = element("div", { class: "spoken", "aria-live": "off" });
  private readonly parts: Part[];
  private readonly stop = new AbortController();
  private theme: Theme | null = null;
  private due = false;
  private timer: number | undefined;

  constructor(
    private readonly host: HTMLElement,
    state: State,
  ) {
    const store = storeOf(state);
    store.values = structuredClone(state.values);
    this.store = store;
    const { panels, above, below, last } = contentsOf(store);
    this.panels = panels;
    this.parts = [...above, ...below, ...last];
    const { directions = [] } = state.config;
    this.guide = directions.length && !(store instanceof Rig) ? new Guide(store, directions) : null;

    const nodes = (parts: { node: HTMLElement }[]) => parts.map(({ node }) => node);
    this.controls.append(...nodes(above));
    this.grid.append(...nodes(Object.values(panels)));
    const figure = element("div", { class: "figure" }, this.controls, this.grid);
    figure.append(...nodes([...below, ...last]), this.spoken);
    this.root.append(...nodes(this.guide ? [this.guide] : []), figure);
    // Only the explorer in use speaks, or a lesson would open with all of them talking.
    host.addEventListener("focusin", () => this.spoken.setAttribute("aria-live", "polite"));
    host.attachShadow({ mode: "open" }).append(element("style", {}, style, guideStyle), this.root);
    // Keeps JupyterLab from taking a typed digit or an arrow key as a command.
    host.dataset.lmSuppressShortcuts = "true";
    host.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
    });
    store.changed = () => this.schedule();
    if (panels.membrane) panels.membrane.node.hidden = !store.on.has("membrane");
    this.fit();
    this.watch();
  }

  /** Take values that were set from outside. */
  setValues(values: Values): void {
    this.store.values = structuredClone(values);
    this.schedule();
  }

  /** The present settings and run of a model's explorer, for a page that judges them. */
  snapshot() {
    const { store } = this;
    if (!(store instanceof Dynamics)) return { params: { ...store.values.params } };
    store.settle();
    const { params, start, stimulus } = structuredClone(store.values);
    const columns = store.quantities.map(({ name }, i) => [name, [...store.trajectory.columns[i]]]);
    const run: Record<string, number[]> = Object.fromEntries(columns.filter(([name]) => name));
    return { params, start, stimulus, duration: store.span, run, spikes: [...store.spikes] };
  }

  destroy(): void {
    clearTimeout(this.timer);
    this.stop.abort();
  }

  /** Redraw once the current event has made all its changes, in time for the next frame. */
  private schedule(): void {
    if (this.due) return;
    this.due = true;
    queueMicrotask(() => {
      this.due = false;
      this.draw();
    });
  }

  private draw(): void {
    const { store, theme } = this;
    if (!theme) return;
    if (store instanceof Dynamics) store.settle();
    this.root.classList.toggle("zooming", store.on.has("zoom"));
    for (const part of this.parts) part.update?.();
    const { membrane } = this.panels;
    if (membrane?.node.hidden === store.on.has("membrane")) {
      membrane.node.hidden = !store.on.has("membrane");
      this.fit();
    }
    for (const panel of Object.values(this.panels)) if (!panel.node.hidden) panel.draw(theme);
    this.onValues(store.values);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.rested(), REST);
  }

  /** What need not be done for every frame of a drag. */
  private rested(): void {
    const { store, panels } = this;
    if (store instanceof Dynamics && store.playing) return;
    this.guide?.check();
    const { membrane } = panels;
    const drawn = membrane instanceof MembranePanel && !membrane.node.hidden;
    const reading = store.readout().join(", ");
    setText(
      this.spoken,
      `${reading} ${store.summary()} ${drawn ? membrane.describe() : ""}`.trim(),
    );
    this.host.dispatchEvent(new Event("mlcourse-change", { bubbles: true }));
  }

  private fit(): void {
    const { config } = this.store;
    const layers = config.kind === "dynamics" ? [...config.show, ...config.controls] : [];
    const directed = config.directions?.flatMap(({ scenes }) => scenes[0].on) ?? [];
    const listed = config.kind === "rig" || [...layers, ...directed].includes("equilibria");
    const taken = this.controls.offsetHeight + UNDER_PANELS;
    arrange(this.grid, Object.values(this.panels), taken, listed);
  }

  private restyle(): void {
    const theme = readTheme(this.host);
    const { ink, muted, faint, paper, colors } = theme;
    const variables = { ink, muted, faint, paper, accent: colors[0], warning: colors[1] };
    for (const [name, value] of Object.entries(variables)) {
      this.root.style.setProperty(`--${name}`, value);
    }
    this.root.style.colorScheme = theme.dark ? "dark" : "light";
    this.theme = theme;
    this.schedule();
  }

  /** Follow changes of size, of pixel density and of the page's theme. */
  private watch(): void {
    const { signal } = this.stop;
    const panels = Object.values(this.panels);
    const sizes = new ResizeObserver(() => {
      for (const panel of panels) {
        ({ width: panel.width, height: panel.height } = panel.node.getBoundingClientRect());
      }
      this.restyle();
    });
    for (const { node } of panels) sizes.observe(node);
    // Fitting resizes the panels, which an observer may not do in the frame that called it.
    const room = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    room.observe(this.controls);
    const check = () => {
      if (!this.host.isConnected) return;
      if (this.theme && readTheme(this.host).paper !== this.theme.paper) this.restyle();
    };
    // A theme's style sheet may arrive, or fade in, some time after the page announces it.
    const themes = new MutationObserver(check);
    for (const node of [document.documentElement, document.body]) {
      themes.observe(node, { attributes: true, childList: true });
    }
    for (const type of ["load", "transitionend"]) {
      document.addEventListener(type, check, { capture: true, signal });
    }
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", check, { signal });
    const resized = () => {
      if (!this.host.isConnected) return;
      this.fit();
      this.schedule();
    };
    addEventListener("resize", resized, { signal });
    signal.addEventListener("abort", () => {
      sizes.disconnect();
      room.disconnect();
      themes.disconnect();
    });
  }
}
