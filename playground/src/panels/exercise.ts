// An exercise: the blank table, its marking, and the student's saved work.

import { Refusal } from "../engine/engine";
import type { Mark } from "../engine/protocol";
import { programOf, specOf, viewOf, type Settings } from "../state/settings";
import type { FilledTable } from "../state/storage";
import { button, count, fill, h, remark, section } from "../view/dom";
import { FlowGraph } from "../view/markup";
import { MOST_ROWS } from "../view/table";
import { BlankTable } from "./blank";
import { analysed, worksheet, type Context, type Panel } from "./panel";
import { symbolButtons } from "./symbols";

/** Names an exercise in the storage. It leaves out positions, so the work stays when a comment or a line is added. */
function nameOf(settings: Settings, statements: string[]): string {
  return JSON.stringify([settings.language, specOf(settings), settings.contexts, statements]);
}

function score(marks: Mark[], rules: string | null): HTMLElement {
  const right = marks.filter((it) => it.status === "right").length;
  const carried = marks.filter((it) => it.carried_over).length;
  return h(
    "span",
    { class: right === marks.length && "pass" },
    h("b", {}, `${right} of ${count(marks.length, "cell")} right`),
    carried > 0 && `, ${carried} carried over`,
    rules === "book" && ", by the book's rules",
  );
}

export function exercise({ saved, refresh }: Context): Panel {
  let blank: BlankTable | undefined;
  let work: FilledTable = { exercise: "", cells: [], marked: false };
  /** The inputs that `blank` was made for. It is kept while they last, so marking leaves the cursor where it is. */
  let madeFor: string | undefined;
  let content: HTMLElement[] = [];
  const result = h("div", { class: "score", role: "status" });

  const save = (change: Partial<FilledTable>): void => saved.saveTable((work = { ...work, ...change }));
  const onEdit = (): void => {
    fill(result);
    save({ cells: blank?.cells ?? [], marked: false });
  };
  const mark = (): void => {
    save({ marked: true });
    refresh();
  };
  const clear = (): void => {
    if (!confirm("Empty every cell of this table?")) return;
    save({ cells: [], marked: false });
    madeFor = undefined;
    refresh();
  };
  const toolbar = h(
    "div",
    { class: "card pinned toolbar" },
    symbolButtons(() => blank?.current),
    button("Mark my table", mark, { class: "primary", title: "Ctrl+Enter" }),
    button("Clear", clear),
    result,
  );

  return {
    title: "Exercise",
    about: "Work the table by hand, and have it marked. Enter goes to the next cell, and Ctrl+Enter marks them all.",
    inputs: analysed,
    async show(settings, job) {
      const [program, analysis, inputs] = [programOf(settings), specOf(settings), JSON.stringify(analysed(settings))];
      if (madeFor !== inputs) {
        const { points, table, problem } = await worksheet(settings, job);
        const flow = await job.ask("flowGraphs", { program });
        if (problem !== null) return [remark(problem, "gap")];
        if (!table?.rows.length) return [remark("This analysis has no table to fill in for this program.")];
        if (table.rows.length > MOST_ROWS) return [remark(`An exercise has at most ${MOST_ROWS} rows.`, "gap")];
        const statements = points.length > 0 ? points.map((it) => it.text) : [settings.source];
        const name = nameOf(settings, statements);
        work = saved.table(name) ?? { exercise: name, cells: [], marked: false };
        blank = new BlankTable(table, work.cells, onEdit);
        blank.element.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
          if (key === "Enter" && (ctrlKey || metaKey)) mark();
        });
        const graph = flow && section("Flow graph", new FlowGraph(flow).element);
        content = [toolbar, h("div", { class: "beside" }, section(`Your table for ${analysis}`, blank.element), graph)];
        madeFor = inputs;
        fill(result);
      }
      if (blank && work.marked) {
        const [table, { cells }] = [blank, blank];
        job.also(async () => {
          try {
            const { marks, rules } = await job.ask("grade", { program, analysis, view: viewOf(settings), cells });
            table.showMarks(marks, cells);
            if (work.marked) fill(result, score(marks, rules));
          } catch (error) {
            // The table is still good to work on.
            if (!(error instanceof Refusal)) throw error;
            fill(result, remark(error.message, "fail"));
          }
        });
      }
      return content;
    },
  };
}
