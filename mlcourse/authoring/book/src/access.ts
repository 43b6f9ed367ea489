/** Mend what the theme leaves out of reach of a keyboard or of voice control. */

/** What scrolls sideways must be within reach of the keyboard. */
export function reachScrollers(): void {
  for (const node of document.querySelectorAll<HTMLElement>(
    "article :is(table, pre, div.math, mjx-container, .output, .pst-scrollable-table-container)",
  )) {
    if (node.scrollWidth > node.clientWidth + 1 && node.clientWidth) node.tabIndex = 0;
  }
}

/** A control must be known by the words that it shows. */
export function mendLabels(): void {
  for (const node of document.querySelectorAll(".search-button-field, .cell summary")) {
    node.removeAttribute("aria-label");
  }
}
