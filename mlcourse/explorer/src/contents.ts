/** Which store, panels and controls each kind of explorer is made of. */

import { Dynamics } from "./dynamics";
import { Graph } from "./graph";
import { Chart } from "./panels/chart";
import { DiagramPanel } from "./panels/diagram";
import { EigenvaluePanel } from "./panels/eigenvalues";
import { GraphPanel } from "./panels/graph";
import { LinePanel } from "./panels/line";
import { MembranePanel } from "./panels/membrane";
import type { Panel } from "./panels/panel";
import { PlanePanel } from "./panels/plane";
import { SpacePanel } from "./panels/space";
import { SweepPanel } from "./panels/sweep";
import { TracePanel } from "./panels/trace";
import { Rig } from "./rig";
import type { State } from "./types";
import { amplifier, cursors } from "./ui/bench";
import { type Part, sliders, toolbar } from "./ui/controls";
import { equilibriumList, note, readout } from "./ui/report";
import { timeline } from "./ui/timeline";

const HINTS: Record<string, string> = {
  plane: "Click or drag in the phase plane to choose a starting point.",
  line: "Click or drag along the phase line to choose a starting point.",
  diagram: "Drag across the diagram to move its cursor.",
  "3d": "Drag the 3-D view to turn it.",
};

function makePanel(store: Dynamics, name: string): Panel {
  const { diagram } = store.config;
  if (name === "plane") return store.system.size > 1 ? new PlanePanel(store) : new LinePanel(store);
  if (name === "3d") return new SpacePanel(store);
  if (name === "eigenvalues") return new EigenvaluePanel(store);
  if (name === "diagram" && diagram) return new DiagramPanel(store, diagram);
  return new TracePanel(store);
}

interface Contents {
  panels: Record<string, Panel>;
  above: Part[];
  /** Under the panels, and of a steady height. */
  below: Part[];
  /** Text whose height varies goes last, so that nothing moves under a dragging hand. */
  last: Part[];
}

export function contentsOf(store: Dynamics | Graph | Rig): Contents {
  if (store instanceof Rig) {
    const hint = "Press Record. Then drag across the sweep to read it, or with Shift to zoom.";
    const [panels, last] = [{ sweep: new SweepPanel(store) }, [note(store), readout(store, hint)]];
    return { panels, above: amplifier(store), below: [cursors(store)], last };
  }
  const above = [sliders(store), toolbar(store)];
  const reading = "Point at a curve to read it.";
  if (store instanceof Graph) {
    const panels = { graph: new GraphPanel(store) };
    return { panels, above, below: [], last: [readout(store, reading)] };
  }
  const { panels: names, membrane, controls } = store.config;
  const panels = Object.fromEntries(names.map((name) => [name, makePanel(store, name)]));
  if (membrane) panels.membrane = new MembranePanel(store, membrane);
  const line = store.system.size === 1;
  const hints = names.map((name) => HINTS[line && name === "plane" ? "line" : name]);
  const drawn = store.config.show.includes("membrane");
  if (drawn) hints.push("Press Play, or point at a curve, to see the channels at each moment.");
  const { plane } = panels;
  const zoomable = plane instanceof Chart && controls.includes("zoom");
  const last = [
    readout(store, hints.filter(Boolean).join(" ") || reading),
    note(store),
    equilibriumList(store, zoomable ? plane : undefined),
  ];
  return { panels, above, below: [timeline(store)], last };
}

export function storeOf({ config, values, initial = values }: State): Dynamics | Graph | Rig {
  if (config.kind === "rig") return new Rig(config, initial);
  return config.kind === "graph" ? new Graph(config, initial) : new Dynamics(config, initial);
}
