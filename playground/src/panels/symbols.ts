// Two ways to write what a keyboard lacks: a button for each symbol, and a spelling that turns into it.

import { button, h } from "../view/dom";

const SYMBOLS: [symbol: string, name: string, spelling: string][] = [
  ["⊤", "top", "\\top"],
  ["⊥", "bottom", "\\bot"],
  ["∅", "empty set", "\\empty"],
  ["∞", "infinity", "\\inf"],
  ["↦", "maps to", "|->"],
  ["ℤ", "integers", "\\Z"],
];

/** The first letters of `\bottom`, `\emptyset` and `\infty` have been replaced by the time that the last is typed. */
const SPELLINGS: [symbol: string, spelling: string][] = [
  ...SYMBOLS.map(([symbol, , spelling]): [string, string] => [symbol, spelling]),
  ["↦", "\\mapsto"],
  ["⊥", "⊥tom"],
  ["∅", "∅set"],
  ["∞", "∞ty"],
];

/** Types over the selection of the focused field. No other way to do so can be undone. */
function type(text: string): void {
  document.execCommand("insertText", false, text);
}

/** Replaces a spelling that ends at the cursor. */
export function expandSpelling(input: HTMLInputElement): void {
  const end = input.selectionStart ?? 0;
  const found = SPELLINGS.find(([, spelling]) => input.value.slice(0, end).endsWith(spelling));
  if (found === undefined) return;
  input.setSelectionRange(end - found[1].length, end);
  type(found[0]);
}

/** Each button writes at the cursor of the field that `target` gives. */
export function symbolButtons(target: () => HTMLInputElement | undefined): HTMLElement {
  const buttons = SYMBOLS.map(([symbol, name, spelling]) => {
    const write = (): void => {
      target()?.focus();
      type(symbol);
    };
    const element = button(symbol, write, { "aria-label": `Insert ${name}`, title: `${name}: type ${spelling}` });
    element.append(h("small", {}, spelling));
    // The field keeps the focus, and so a phone keeps its keyboard open.
    element.addEventListener("mousedown", (event) => event.preventDefault());
    return element;
  });
  return h("div", { class: "symbols", role: "group", "aria-label": "Symbols" }, ...buttons);
}
