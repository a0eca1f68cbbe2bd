// Shows HTML from the library. It is the only markup that the page parses.

import libraryStyles from "../../../src/html/page.css";
import type { Markup } from "../engine/protocol";
import ownStyles from "../style/markup.css";
import { h } from "./dom";

const styles = new CSSStyleSheet();
styles.replaceSync(libraryStyles + ownStyles);

/** A shadow root keeps the library's styles and ids apart from the page's. Its colours are inherited. */
export function embed(markup: Markup, kind: string): HTMLElement {
  const host = h("div", { class: kind });
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [styles];
  root.append(...new DOMParser().parseFromString(markup, "text/html").body.childNodes);
  // The address's fragment is for the page's own links.
  for (const link of root.querySelectorAll("a")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      root.getElementById(link.hash.slice(1))?.scrollIntoView();
    });
  }
  return host;
}

/** The flow graphs of a program, whose nodes can be marked. */
export class FlowGraph {
  readonly element: HTMLElement;
  private readonly nodes: SVGElement[];

  constructor(markup: Markup, onSelect?: (point: string) => void) {
    this.element = embed(markup, onSelect ? "flow selectable" : "flow");
    this.nodes = [...(this.element.shadowRoot?.querySelectorAll<SVGElement>("[data-point]") ?? [])];
    // A graph may shrink a little, to stay beside its table.
    const widths = [...(this.element.shadowRoot?.querySelectorAll("figure svg") ?? [])].map((it) =>
      it.getAttribute("width"),
    );
    if (widths.length > 0) this.element.style.width = `${0.8 * Math.max(...widths.map(Number))}px`;
    for (const node of this.nodes) node.addEventListener("click", () => onSelect?.(node.dataset.point ?? ""));
  }

  /** Gives these points the mark, and takes it from all others. */
  mark(mark: "current" | "waiting", points: (string | undefined)[]): void {
    for (const node of this.nodes) node.classList.toggle(mark, points.includes(node.dataset.point));
  }
}
