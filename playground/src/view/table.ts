// The table of an answer, with whatever its cells are to hold.

import type { Cell, Table } from "../engine/protocol";
import { count, h, type Child } from "./dom";

/** The browser lays out no more than this between two keys. */
export const MOST_ROWS = 500;
/** A statement of at most so many characters is kept on one line. */
const SHORT_NAME = 20;

/** `content` is given each cell, and words that name it. A row has its first cell's point as `data-point`. */
export function tableOf(table: Table, label: string, content: (cell: Cell, name: string) => Child): HTMLElement {
  const rows = table.rows.slice(0, MOST_ROWS).map(({ names, cells }) =>
    h(
      "tr",
      { "data-point": cells[0]?.at },
      ...names.map((name) => h("th", { scope: "row", class: name.length <= SHORT_NAME && "short" }, name)),
      ...cells.map((cell, column) => {
        const heading = table.heading[names.length + column] ?? "";
        return h(
          "td",
          { "data-heading": heading },
          content(cell, `${heading} of ${names[0]}${cell.context ? ` in ${cell.context}` : ""}`),
        );
      }),
    ),
  );
  const heading = h("tr", {}, ...table.heading.map((it) => h("th", { scope: "col" }, it)));
  const rest = table.rows.length - rows.length;
  return h(
    "div",
    { class: "scroll" },
    h("table", { "aria-label": label }, h("thead", {}, heading), h("tbody", {}, ...rows)),
    rest > 0 && h("p", { class: "remark quiet" }, `Left out: ${count(rest, "more row")}.`),
  );
}

/** A fact, which may be broken after a comma, but not within `x ↦ [0, 1]`. */
export function fact(text: string): HTMLElement {
  const parts = text.split(/(?<=,) (?=[^,]* [↦∈] )/);
  return h("span", { class: "fact" }, ...parts.flatMap((part, index) => [index > 0 && " ", h("span", {}, part)]));
}
