/** The colours of the course's figures (Okabe-Ito), and lighter ones for a dark page. */

export interface Theme {
  dark: boolean;
  paper: string;
  ink: string;
  muted: string;
  faint: string;
  /** Blue, vermillion, green, purple, orange, sky. */
  colors: string[];
}

const LIGHT = {
  ink: "#222222",
  muted: "#6b6b6b",
  faint: "#a9adb3",
  colors: ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"],
};
const DARK = {
  ink: "#ececec",
  muted: "#b8b8b8",
  faint: "#7b818a",
  colors: ["#4AA8E8", "#F5813A", "#22C198", "#E096C0", "#F0B429", "#A5DBFA"],
};

export const [GREEN, PURPLE, ORANGE] = [2, 3, 4];

export const color = (theme: Theme, index: number) => theme.colors[index % theme.colors.length];

const channels = (css: string) => (css.match(/[\d.]+/g) ?? []).map(Number);
const isLight = ([r, g, b]: number[]) => 0.3 * r + 0.59 * g + 0.11 * b > 128;

/** Match the page, whatever made it: go by the nearest background, or else by its text. */
export function readTheme(host: Element): Theme {
  for (let node: Element | null = host; node; node = node.parentElement) {
    const paper = getComputedStyle(node).backgroundColor;
    const parts = channels(paper);
    if (paper.startsWith("rgb") && (parts[3] ?? 1) > 0.9) {
      return isLight(parts) ? { ...LIGHT, dark: false, paper } : { ...DARK, dark: true, paper };
    }
  }
  return isLight(channels(getComputedStyle(host).color))
    ? { ...DARK, dark: true, paper: "#121212" }
    : { ...LIGHT, dark: false, paper: "#ffffff" };
}
