// An exercise: the blank table, its marking, and the student's saved work.

import { Refusal } from "../engine/engine";
import type { Mark } from "../engine/protocol";
import { moved, withoutLayout } from "../state/layout";
import { programOf, specOf, viewOf, type Settings } from "../state/settings";
import type { FilledTable } from "../state/storage";
import { button, count, fill, h, preformatted, remark, section } from "../view/dom";
import { FlowGraph } from "../view/markup";
import { MOST_ROWS } from "../view/table";
import { BlankTable } from "./blank";
import { analysed, worksheet, type Context, type Panel } from "./panel";
import { symbolButtons } from "./symbols";

/** Names an exercise in the storage. The work stays when the solver, a comment or the layout is changed. */
function nameOf(settings: Settings): string {
  const options = Object.fromEntries(Object.entries(settings.options).filter(([key]) => key !== "solver"));
  const analysis = specOf({ ...settings, options });
  return JSON.stringify([settings.language, analysis, settings.contexts, withoutLayout(settings)]);
}

function score(all: Mark[], rules: string | null): HTMLElement {
  // Kill and gen sets are given.
  const marks = all.filter(({ side }) => side !== "kill" && side !== "gen");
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
  /** The settings that `blank` was made for, and whether it shows marks. */
  let shown: Settings | undefined;
  let marked = false;
  /** The inputs that `blank` was made for. It is kept while they last, so marking leaves the cursor where it is. */
  let madeFor: string | undefined;
  let content: HTMLElement[] = [];
  const result = h("div", { class: "score", role: "status" });

  const load = (settings: Settings): FilledTable => {
    const [exercise, { source }] = [nameOf(settings), settings];
    const table = saved.table(exercise) ?? { exercise, source, cells: [], marked: false };
    return { ...table, source, cells: moved(table.cells, table.source, settings) };
  };
  const save = (isMarked: boolean, change = (cells: string[]): string[] => cells): void => {
    marked = isMarked;
    const table = shown && load(shown);
    if (table) saved.saveTable({ ...table, marked, cells: change(table.cells) });
  };
  const onEdit = (edited: number): void => {
    const own = blank?.cells ?? [];
    fill(result);
    save(false, (stored) => own.map((text, index) => (index === edited ? text : (stored[index] ?? text))));
  };
  const mark = (): void => {
    save(true);
    refresh();
  };
  const clear = (): void => {
    if (!confirm("Empty every cell of this table?")) return;
    save(false, () => []);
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
    about:
      "Work the table by hand, and have it marked. Enter goes to the next cell, and Ctrl+Enter marks them all. With every option on auto, the book's own answer is right too.",
    inputs: analysed,
    async show(settings, job) {
      const [program, analysis, inputs] = [programOf(settings), specOf(settings), JSON.stringify(analysed(settings))];
      if (madeFor !== inputs) {
        const { table, text, problem } = await worksheet(settings, job);
        const flow = await job.ask("flowGraphs", { program });
        if (problem !== null) return [remark(problem, "gap")];
        if (!table?.rows.length) {
          const why = text.trim() !== "" && preformatted(text, "The analysis's answer");
          return [remark("This analysis has no table to fill in for this program."), why];
        }
        if (table.rows.length > MOST_ROWS) return [remark(`An exercise has at most ${MOST_ROWS} rows.`, "gap")];
        const work = load((shown = settings));
        marked = work.marked;
        blank = new BlankTable(table, work.cells, onEdit);
        blank.element.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
          if (key === "Enter" && (ctrlKey || metaKey)) mark();
        });
        const graph = flow && section("Flow graph", new FlowGraph(flow).element);
        content = [toolbar, h("div", { class: "beside" }, section(`Your table for ${analysis}`, blank.element), graph)];
        madeFor = inputs;
        fill(result);
      }
      if (blank && marked) {
        const [table, { cells }] = [blank, blank];
        job.also(async () => {
          try {
            const { marks, rules } = await job.ask("grade", { program, analysis, view: viewOf(settings), cells });
            table.showMarks(marks, cells);
            if (marked) fill(result, score(marks, rules));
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
