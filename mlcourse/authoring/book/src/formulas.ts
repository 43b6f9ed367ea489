/** Read a formula as `exercises/formulas.py` does, whose tables come with the page. */

import { BUILTINS, evaluate, type Functions } from "./arithmetic";
import { type Formula, Wrong } from "./types";

const GREEK = (
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho " +
  "sigma sigma tau upsilon phi chi psi omega"
).split(" ");

function speltOut(letter: string): string {
  const name = GREEK[letter.toLowerCase().charCodeAt(0) - "α".charCodeAt(0)];
  return letter === letter.toLowerCase() ? name : name[0].toUpperCase() + name.slice(1);
}

/** Return the text as the notebook will get it, with a point for each decimal comma. */
export function withPoints(typed: string): string {
  const text = typed.trim().replace(/^["'“]|["'”]$/g, "");
  return /\b(pow|power|min|max|a(rc)?tan2)\b/.test(text)
    ? text
    : text.replace(/(\d),(?=\d)/g, "$1.");
}

function plain(typed: string, { rewrites, symbols }: Formula): string {
  let text = withPoints(typed)
    .replace(/[⁻⁰¹²³⁴-⁹]+/g, "^($&)")
    .replace(/[¼½¾⅓⅔]/g, "($&)")
    .normalize("NFKC")
    .replace(/(?<![\w.])([\d.]+)(?=[α-ω])/g, "$1*")
    .replace(/[Α-Ωα-ω]/g, speltOut);
  for (const [pattern, replacement] of rewrites) {
    text = text.replace(new RegExp(pattern, "g"), replacement.replace(/\\(\d)/g, "$$$1"));
  }
  const spellings = new Map([["e", "exp(1)"]]);
  for (const name of symbols) spellings.set(name.replaceAll("_", ""), name);
  for (const name of symbols) if (/^d[A-Z]$/.test(name)) spellings.set(`Delta${name[1]}`, name);
  for (const name of symbols) spellings.set(name, name);
  return text.replace(
    /(?<![\w.])[A-Za-z_]\w*/g,
    (name) => spellings.get(name) ?? spellings.get(name.replaceAll("_", "")) ?? name,
  );
}

/** Return the value of a typed formula for one of the exercise's cases. */
export function formulaValue(typed: string, exercise: Formula, values: number[]): number {
  const { symbols } = exercise;
  const stray = (name: string): never => {
    throw new Wrong(
      `Your formula has ${name} in it. Write it in terms of ${symbols.join(", ")} alone, ` +
        "with a * for every multiplication.",
    );
  };
  const functions: Functions = new Map(BUILTINS);
  for (const [signature, body] of Object.entries(exercise.functions)) {
    const [name, ...inputs] = signature.match(/\w+/g) ?? [""];
    const action = (...given: number[]) =>
      evaluate(body, new Map(inputs.map((input, i) => [input, given[i]])), BUILTINS, stray);
    functions.set(name, Object.defineProperty(action, "length", { value: inputs.length }));
  }
  const names = new Map(symbols.map((name, i) => [name, values[i]]));
  return evaluate(plain(typed, exercise), names, functions, stray);
}
