/** Joins an explorer to its widget in Python, for as long as there is a kernel. */

import type { Explorer } from "./explorer";
import { Rig } from "./rig";
import type { State, Values } from "./types";

/** The part of anywidget's model that is used here. */
export interface WidgetModel {
  get(name: "_key"): string;
  get(name: "_config"): State["config"];
  get(name: "_values" | "_initial"): Values;
  set(name: "_values", values: Values): void;
  save_changes(): void;
  send(message: object): void;
  on(event: string, listener: (message: never) => void): void;
  off(event: string, listener: (message: never) => void): void;
}

/** The least time between two messages to the kernel during a drag, in ms. */
const SYNC_INTERVAL = 80;

/** Each output runs its own copy of this script, so they meet their widgets on the window. */
const shared = globalThis as { mlcourseModels?: Map<string, WidgetModel> };
shared.mlcourseModels ??= new Map();
const models = shared.mlcourseModels;

/** Offer a widget to the explorer that has its key, and return how to withdraw it. */
export function announce(model: WidgetModel): () => void {
  const key = model.get("_key");
  models.set(key, model);
  dispatchEvent(new Event(`mlcourse-model-${key}`));
  return () => models.delete(key);
}

/** Connect to the widget with this key, now or whenever it comes. */
export function seek(explorer: Explorer, key: string): void {
  const found = () => {
    const model = models.get(key);
    if (model) connect(explorer, model);
  };
  if (models.has(key)) found();
  else addEventListener(`mlcourse-model-${key}`, found, { once: true });
}

/** Keep the values alike on both sides, and return how to stop. */
export function connect(explorer: Explorer, model: WidgetModel): () => void {
  const { store } = explorer;
  let timer: number | undefined;
  const differs = () => JSON.stringify(store.values) !== JSON.stringify(model.get("_values"));
  const receive = () => {
    if (differs()) explorer.setValues(model.get("_values"));
  };
  const send = () => {
    timer = undefined;
    if (!differs()) return;
    model.set("_values", structuredClone(store.values));
    model.save_changes();
  };
  explorer.onValues = () => {
    timer ??= setTimeout(send, SYNC_INTERVAL);
  };
  model.on("change:_values", receive);
  receive();
  if (store instanceof Rig) {
    store.send = (request) => model.send(request);
    model.on("msg:custom", (reply) => store.receive(reply));
  }
  return () => {
    clearTimeout(timer);
    model.off("change:_values", receive);
  };
}
