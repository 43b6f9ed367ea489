/** Keep work in the browser. Each answer has a key of its own, so two tabs cannot undo each other. */

/** Books at different addresses of one host share its storage. */
const PREFIX = `mlcourse:${location.pathname.replace(/[^/]*$/, "")}`;

/** The page's template finds out whether storage is blocked, before the theme can trip on it. */
let working = !("storageBlocked" in document.documentElement.dataset);

export const isKept = () => working;

export function load(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + key) ?? "null");
  } catch {
    return null;
  }
}

export function save(key: string, value: unknown): void {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(value));
  } catch {
    working = false;
  }
}
