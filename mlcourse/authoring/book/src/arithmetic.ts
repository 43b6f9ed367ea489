/** Work out typed arithmetic, with Python's order of operations. Nothing typed is run as code. */

import { Wrong } from "./types";

export type Functions = Map<string, (...values: number[]) => number>;

const SAME = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"] as const;
const ALSO = [
  "exp",
  "log",
  "log10",
  "sqrt",
  "abs",
  "sign",
  "floor",
  "min",
  "max",
  "atan2",
] as const;

export const BUILTINS: Functions = new Map([
  ...[...SAME, ...ALSO].map((name) => [name, Math[name]] as const),
  ["ln", Math.log],
  ["arcsin", Math.asin],
  ["arccos", Math.acos],
  ["arctan", Math.atan],
]);

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|\S/g;

/** Return the value of `text`. A name that is not in `names` is handed to `unknown`. */
export function evaluate(
  text: string,
  names: Map<string, number>,
  functions: Functions,
  unknown: (name: string) => never,
): number {
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;
  const take = (...wanted: string[]) => (wanted.includes(tokens[at]) ? tokens[at++] : "");

  function unreadable(): never {
    const advice =
      text.split("(").length === text.split(")").length
        ? "Give only the right-hand side, and write * for every multiplication."
        : "Its brackets do not pair up.";
    throw new Wrong(`I cannot read “${text.slice(0, 200)}”. ${advice}`);
  }

  function sum(): number {
    let value = product();
    for (let sign = take("+", "-"); sign; sign = take("+", "-")) {
      value += sign === "+" ? product() : -product();
    }
    return value;
  }

  function product(): number {
    let value = signed();
    for (let sign = take("*", "/"); sign; sign = take("*", "/")) {
      value = sign === "*" ? value * signed() : value / signed();
    }
    return value;
  }

  function signed(): number {
    const sign = take("+", "-");
    if (sign) return sign === "-" ? -signed() : signed();
    const base = atom();
    return take("^", "**") ? base ** signed() : base;
  }

  function atom(): number {
    if (take("(")) {
      const value = sum();
      return take(")") ? value : unreadable();
    }
    const token = tokens[at++] ?? "";
    if (/^\.?\d/.test(token)) return Number(token);
    if (!/^\w/.test(token)) unreadable();
    if (take("(")) return call(token);
    if (functions.has(token) && !names.has(token)) {
      throw new Wrong(`'${token}' is a function, so it needs brackets: ${token}(...).`);
    }
    return names.get(token) ?? (token === "pi" ? Math.PI : unknown(token));
  }

  function call(name: string): number {
    const action = functions.get(name);
    if (names.has(name)) {
      throw new Wrong(`'${name}' is not a function. Write ${name} alone, or ${name}*(...).`);
    }
    if (!action) throw new Wrong(`There is no function '${name}'.`);
    const values = [sum()];
    while (take(",")) values.push(sum());
    if (!take(")")) unreadable();
    if (values.length !== action.length) {
      throw new Wrong(`${name} takes ${action.length} argument(s), not ${values.length}.`);
    }
    return action(...values);
  }

  if (tokens.length > 1000) unreadable();
  const value = sum();
  return at === tokens.length ? value : unreadable();
}
