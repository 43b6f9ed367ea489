/** The two ways onto a page: from JSON that the page itself holds, or inside other widgets. */

import { Explorer } from "./explorer";
import { announce, connect, seek, type WidgetModel } from "./link";
import type { State } from "./types";
import { element } from "./ui/dom";

/** Show an explorer in `parent`. Scripts find it again as the new element's `explorer`. */
export function mount(parent: Element, state: State): Explorer {
  const host = element("div", { class: "mlcourse-explorer" });
  parent.append(host);
  return Object.assign(host, { explorer: new Explorer(host, state) }).explorer;
}

/** What anywidget calls. It renders only an explorer that was put in a box of ipywidgets. */
export const widget = {
  initialize: ({ model }: { model: WidgetModel }) => announce(model),
  render({ model, el }: { model: WidgetModel; el: HTMLElement }): () => void {
    const explorer = mount(el, { config: model.get("_config"), values: model.get("_initial") });
    const disconnect = connect(explorer, model);
    return () => {
      disconnect();
      explorer.destroy();
    };
  },
};

/** Bring to life every explorer that Python has put on this page. */
export function mountAll(): void {
  for (const node of document.querySelectorAll<HTMLElement>("[data-mlcourse-explorer]")) {
    const state: State = JSON.parse(node.dataset.mlcourseExplorer ?? "");
    delete node.dataset.mlcourseExplorer;
    node.replaceChildren();
    node.style.width = "100%";
    const explorer = mount(node, state);
    if (state.key) seek(explorer, state.key);
  }
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", mountAll);
else mountAll();
