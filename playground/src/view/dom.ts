// Builds elements. A string always becomes a text node, and so is never read as markup.

export type Child = Node | string | false | null | undefined;

type Attributes = Record<string, string | number | boolean | undefined>;

export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((it) => typeof it === "string" || it instanceof Node));
}

export function button(label: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", onClick);
  return element;
}

/** An element of `index.html`. */
export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (element === null) throw new Error(`the page has no #${id}`);
  return element;
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** A sentence of the library, with what it quotes set as code. */
export function sentence(text: string): Child[] {
  return text.split("`").map((part, index) => (index % 2 === 1 ? h("code", {}, part) : part));
}

/** The browser lays out no more than this quickly. */
const MOST_CHARACTERS = 200_000;

export function preformatted(text: string, label: string): HTMLElement {
  const rest = text.length - MOST_CHARACTERS;
  const omitted = rest > 0 && h("em", {}, `\nLeft out: ${count(rest, "more character")}.`);
  return h("pre", { tabindex: 0, role: "group", "aria-label": label }, text.slice(0, MOST_CHARACTERS), omitted);
}

/** The text of a result, folded away. */
export function asPrinted(text: string): HTMLElement {
  return h("details", { class: "printed" }, h("summary", {}, "As the command prints it"), preformatted(text, "Text"));
}

export function section(title: string, ...children: Child[]): HTMLElement {
  return h("section", { class: "card" }, h("h2", {}, title), ...children);
}

/** The library's advice for the command line, and what to do in the page. */
const ADVICE: [string, string][] = [
  [" (--max-steps)", ""],
  ["name the file `.while` or give `--lang while`", "choose it as the language"],
];

/** Says why there is nothing, or not all, to show. */
export function remark(message: string, tone: "quiet" | "pass" | "gap" | "fail" = "quiet"): HTMLElement {
  const text = ADVICE.reduce((text, [flag, advice]) => text.replace(flag, advice), message);
  // A diagnostic quotes a line of the source, with carets below it.
  if (text.trim().includes("\n")) return h("pre", { class: `remark ${tone}` }, text);
  return h("p", { class: `remark ${tone}` }, ...sentence(text));
}
