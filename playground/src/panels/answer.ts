// The answer: its table beside the flow graph, and the heap's graphs at the chosen point.

import type { Markup, Point } from "../engine/protocol";
import { programOf, specOf } from "../state/settings";
import { asPrinted, fill, h, preformatted, remark, section } from "../view/dom";
import { labelled, option } from "../view/fields";
import { embed, FlowGraph } from "../view/markup";
import { fact, tableOf } from "../view/table";
import { analysed, worksheet, type Context, type Panel } from "./panel";

/** The command's text has the rest. */
const MOST_WARNINGS = 50;

export function answer({ editor }: Context): Panel {
  /** It is kept while the program is edited. */
  let chosen: string | undefined;
  return {
    title: "Answer",
    about: "What the analysis says. Choose a row, a node or a line to find it in the others.",
    inputs: analysed,
    async show(settings, job) {
      const [program, analysis] = [programOf(settings), specOf(settings)];
      const { points, table, text, warnings, problem } = await worksheet(settings, job);
      const flow = await job.ask("flowGraphs", { program });
      const start = points.find((it) => it.name === chosen);
      const heapsAt = (point?: Point): Promise<Markup | null> =>
        job.ask("heapGraphs", { program, analysis, at: point?.name });
      const heaps = problem === null ? await heapsAt(start ?? points.at(-1)) : null;

      const graph = flow === null ? undefined : new FlowGraph(flow, (name) => choose(name));
      const shown = table && tableOf(table, "Answer", (cell) => fact(cell.text));
      const rows = [...(shown?.querySelectorAll<HTMLElement>("tr[data-point]") ?? [])];
      const drawings = h("div", {}, heaps && embed(heaps, "heaps"));
      const isByPoint = heaps !== null && table?.rows.some((row) => row.cells.some((it) => it.side)) === true;
      const menu = h("select", {}, ...(isByPoint ? points : []).map((it) => option(it.name, `${it.name}  ${it.text}`)));
      const mark = (point?: Point): void => {
        graph?.mark("current", [point?.name]);
        editor.markLine(point?.line);
        for (const row of rows) row.classList.toggle("current", row.dataset.point === point?.name);
        menu.value = (point ?? points.at(-1))?.name ?? "";
      };
      const choose = (name: string | undefined): void => {
        const point = points.find((it) => it.name === name);
        if (point === undefined || name === chosen) return;
        chosen = name;
        mark(point);
        if (!isByPoint) return;
        job.also(async () => {
          const markup = await heapsAt(point);
          fill(drawings, markup && embed(markup, "heaps"));
        });
      };
      mark(start);
      for (const row of rows) row.addEventListener("click", () => choose(row.dataset.point));
      menu.addEventListener("change", () => choose(menu.value));
      editor.onCursor = (line): void => choose(points.find((it) => it.line === line)?.name);

      const result = problem === null ? (shown ?? preformatted(text, "Answer")) : remark(problem, "gap");
      const main = h(
        "div",
        { class: "stack" },
        heaps && section("Graphs of the heap", isByPoint && labelled("At the point", menu), drawings),
        section(`Answer of ${analysis}`, result),
        ...(shown ? warnings.slice(0, MOST_WARNINGS) : []).map((it) => remark(it, "gap")),
        problem === null && shown && asPrinted(text),
      );
      return [h("div", { class: "beside" }, main, graph && section("Flow graph", graph.element))];
    },
  };
}
