/** Play, pause and a slider for time, which move one point through every panel. */

import { formatNumber, roundStep, snap } from "../draw/format";
import type { Dynamics } from "../dynamics";
import type { Part } from "./controls";
import { button, element, setText } from "./dom";

/** For those who ask for reduced motion, time moves in jumps this many seconds apart. */
const CALM_INTERVAL = 0.7;

export function timeline(store: Dynamics): Part {
  const track = element("input", { type: "range", "aria-label": "Time", step: "any" });
  const tidy = (t: number, parts = 5000) => snap(t, roundStep(store.duration / parts));
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const limits = () => [Math.min(0, store.trajectory.end), Math.max(0, store.trajectory.end)];
  let [request, previous, exact] = [0, 0, 0];

  const advance = (now: number) => {
    if (!track.isConnected) store.playing = false;
    if (!store.playing) return;
    request = requestAnimationFrame(advance);
    const elapsed = Math.max(0, now - previous) / 1000;
    if (calm.matches && elapsed < CALM_INTERVAL) return;
    previous = now;
    // Long enough to follow each spike, and no longer than anyone would watch.
    const seconds = Math.min(20, 6 + store.spikes.length);
    const [, last] = limits();
    exact += (store.duration * Math.min(elapsed, calm.matches ? 1 : 0.1)) / seconds;
    store.time = Math.min(last, tidy(exact));
    store.playing = exact < last;
    store.changed();
  };
  const play = button("Play", () => {
    cancelAnimationFrame(request);
    store.playing = !store.playing;
    if (store.playing) {
      const [first, last] = limits();
      exact = store.time === null || store.time >= last ? first : store.time;
      [store.time, store.hover, previous] = [exact, null, performance.now()];
      request = requestAnimationFrame(advance);
    }
    store.changed();
  });
  play.classList.add("play");
  track.addEventListener("input", () => store.seek(tidy(track.valueAsNumber, 1000)));

  let shown = "";
  const update = () => {
    const [first, last] = limits().map(String);
    // Touching the slider makes the browser lay it out again, which would slow every drag.
    const state = [first, last, store.time, store.playing].join();
    if (state === shown) return;
    shown = state;
    if (track.min !== first || track.max !== last) [track.min, track.max] = [first, last];
    track.valueAsNumber = store.time ?? 0;
    setText(play, store.playing ? "Pause" : "Play");
    if (store.playing) return;
    track.ariaValueText = `${formatNumber(store.time ?? 0)} ${store.config.timeUnit}`;
  };
  return { node: element("div", { class: "timeline" }, play, "Time", track), update };
}
