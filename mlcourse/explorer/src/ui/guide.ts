/** The directions, one at a time: predict, act, and then see what happened. */

import type { Dynamics } from "../dynamics";
import type { Graph } from "../graph";
import { holds } from "../measures";
import type { Direction } from "../types";
import { button, element, setText } from "./dom";

/** How far the student has come with one direction. */
interface Progress {
  /** An option's position, a guess in words, or null until the student has committed. */
  guess: number | string | null;
  /** How many of the steps of Show me have been taken. */
  shown: number;
  ending: "" | "reached" | "told";
}

/** Python has escaped these texts, and added no tags but those for emphasis. */
function words(tag: "p" | "span", html: string, name = ""): HTMLElement {
  return Object.assign(element(tag, { class: name }), { innerHTML: html });
}

export class Guide {
  readonly node = element("section", { class: "guide", "aria-label": "Directions" });
  index = 0;
  private readonly progress: Progress[];
  private readonly heading = element("strong", { class: "count" });
  private readonly task = element("div", { class: "task", tabindex: -1 });
  private readonly result = element("div", { class: "result", "aria-live": "polite" });
  private readonly step = element("span", { class: "hint" });
  private readonly back = button("Back", () => this.open(this.index - 1));
  private readonly next = button("Next", () => this.open(this.index + 1));
  private readonly tell = button("What happened?", () => this.finish("told"));

  constructor(
    private readonly store: Dynamics | Graph,
    private readonly directions: Direction[],
  ) {
    this.progress = directions.map(() => ({ guess: null, shown: 0, ending: "" }));
    const again = button("Start again", () => {
      this.progress[this.index] = { guess: null, shown: 0, ending: "" };
      this.open(this.index);
    });
    again.classList.add("quiet");
    const showMe = button("Show me", () => this.showMe());
    const card = element(
      "div",
      { class: "card" },
      element("div", { class: "row" }, this.heading, again),
      element("div", { class: "body" }, this.task, this.result),
      element("div", { class: "row" }, showMe, this.step, this.back, this.next),
    );
    this.node.append(card, printed(directions));
    store.restore({ ...directions[0].scenes[0], values: store.values });
    this.render();
  }

  private get direction(): Direction {
    return this.directions[this.index];
  }

  private get now(): Progress {
    return this.progress[this.index];
  }

  private get predicting(): boolean {
    const { guess, shown } = this.now;
    return Boolean(this.direction.predict) && guess === null && !shown;
  }

  get reached(): boolean {
    const { goal } = this.direction;
    return goal.length > 0 && goal.every((claim) => holds(claim, this.store));
  }

  /** Notice a goal that has been reached. Called once the controls have come to rest. */
  check(): void {
    if (!this.now.ending && !this.predicting && this.reached) this.finish("reached");
  }

  private open(index: number): void {
    this.index = index;
    this.now.shown = 0;
    this.store.restore(this.direction.scenes[0]);
    this.store.resets++;
    this.render();
    this.task.focus({ preventScroll: true });
  }

  private showMe(): void {
    const { now, direction } = this;
    const steps = direction.scenes.length - 1;
    now.shown = (now.shown % steps) + 1;
    this.store.restore(direction.scenes[now.shown]);
    if (now.shown === steps) now.ending ||= "told";
    this.render();
  }

  private finish(ending: Progress["ending"]): void {
    const focused = this.tell.matches(":focus");
    this.now.ending = ending;
    this.render();
    if (focused) this.task.focus({ preventScroll: true });
  }

  private commit(guess: number | string): void {
    this.now.guess = guess;
    this.render();
    this.task.focus({ preventScroll: true });
    this.store.changed();
  }

  private question(): Node[] {
    const { predict, options } = this.direction;
    const question = words("p", `<strong>Predict.</strong> ${predict}`);
    const choices = options.map((option, k) => {
      const choice = button("", () => this.commit(k));
      choice.append(words("span", option));
      return choice;
    });
    if (choices.length) return [question, element("div", { class: "options" }, ...choices)];
    const label = { "aria-label": "Your prediction", placeholder: "Your guess", maxlength: 50 };
    const box = element("input", { type: "text", class: "guess", ...label });
    const done = () => this.commit(box.value.trim());
    box.addEventListener("keydown", ({ key }) => key === "Enter" && done());
    return [question, element("div", { class: "options" }, box, button("Try it", done))];
  }

  /** What the student predicted and, once it is known, how that turned out. */
  private verdict(): Node[] {
    const { predict, options, answer } = this.direction;
    const { guess, ending } = this.now;
    if (guess === null || guess === "") return [];
    const said = typeof guess === "string" ? guess : words("span", options[guess]);
    const line = words("p", predict, "hint");
    line.append(" You predicted: ", element("q", {}, said));
    if (!ending || answer === null) return [line];
    if (guess === answer) line.append(". ✓\u00a0So it is.");
    else line.append(". In fact: ", element("q", {}, words("span", options[answer])));
    return [line];
  }

  private render(): void {
    const { direction, now, index, predicting } = this;
    const steps = direction.scenes.length - 1;
    setText(this.heading, `Direction ${index + 1} of ${this.directions.length}`);
    setText(this.step, steps > 1 && now.shown ? `${now.shown}/${steps}` : "");
    this.back.disabled = index === 0;
    this.next.disabled = index === this.directions.length - 1;
    this.next.classList.toggle("ready", Boolean(now.ending));
    const task = predicting ? this.question() : [words("p", direction.text)];
    this.task.replaceChildren(...task);
    this.result.replaceChildren(...this.verdict());
    const reached = now.ending === "reached" ? "<strong>✓ You did it.</strong> " : "";
    if (now.ending && !predicting && (reached || direction.outcome)) {
      this.result.append(words("p", reached + direction.outcome, "outcome"));
    } else if (!predicting && !now.ending) {
      if (direction.outcome || direction.options.length) this.result.append(this.tell);
    }
  }
}

/** Every direction at once, which only paper shows. */
function printed(directions: Direction[]): HTMLElement {
  const items = directions.map(({ predict, options, text, outcome }) => {
    const choices = options.length ? ` (${options.join(" / ")})` : "";
    const question = predict && `<strong>Predict.</strong> ${predict}${choices} `;
    const ending = outcome && `<br><em>What happens:</em> ${outcome}`;
    return element("li", {}, words("span", question + text + ending));
  });
  return element("ol", { class: "printed" }, ...items);
}
