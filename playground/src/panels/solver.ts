// The solver's steps, one at a time, with the changed node and the worklist marked.

import type { Point, Step } from "../engine/protocol";
import { programOf } from "../state/settings";
import { count, fill, h, remark, section, type Child } from "../view/dom";
import { FlowGraph } from "../view/markup";
import { Stepper } from "../view/stepper";
import { fact, tableOf } from "../view/table";
import { analysed, worksheet, type Context, type Panel } from "./panel";

/** How many of the latest steps a log shows. */
const LOG_LENGTH = 10;

function describe(step: Step | undefined): Child[] {
  if (step === undefined) return [h("p", {}, "Nothing has changed yet. Step forward to start.")];
  const place = step.at !== undefined && `The ${step.side ?? "fact"} of ${step.at} becomes `;
  const waiting = step.waiting?.map((it) => h("span", { class: "chip" }, it));
  return [
    h("p", { class: "change" }, place, fact(step.text)),
    waiting && h("p", { class: "worklist" }, "Worklist: ", ...(waiting.length > 0 ? waiting : ["empty"])),
  ];
}

/** The latest fact at each place, after the steps that are `done`. */
function factsSoFar(points: Point[], sides: string[], done: Step[]): HTMLElement {
  const latest = new Map(done.map((it) => [`${it.side} ${it.at}`, it.text]));
  const step = done.at(-1);
  const rows = points.map(({ name, text }) => ({
    names: [name, text],
    cells: sides.map((side) => ({ at: name, side, text: latest.get(`${side} ${name}`) ?? "" })),
  }));
  const table = tableOf({ heading: ["point", "statement", ...sides], rows }, "Facts so far", (cell) => {
    if (cell.text === "") return h("span", { class: "unchanged", title: "As it started" }, "·");
    return cell.at === step?.at && cell.side === step?.side ? h("mark", {}, fact(cell.text)) : fact(cell.text);
  });
  for (const row of table.querySelectorAll<HTMLElement>("tr[data-point]")) {
    row.classList.toggle("current", row.dataset.point === step?.at);
    row.classList.toggle("waiting", step?.waiting?.includes(row.dataset.point ?? "") === true);
  }
  return table;
}

function log(done: Step[]): HTMLElement {
  const latest = done.slice(-LOG_LENGTH);
  const items = latest.map((it, index) => h("li", { class: index === latest.length - 1 && "current" }, it.text));
  return h("ol", { class: "lines numbered", start: done.length - latest.length + 1 }, ...items);
}

export function solver({ editor }: Context): Panel {
  return {
    title: "Solver",
    about: "The way to the fixpoint, one change at a time. Blue marks what changed, and amber what is on the worklist.",
    inputs: analysed,
    async show(settings, job) {
      const { points, steps, problem } = await worksheet(settings, job, { steps: true });
      const flow = await job.ask("flowGraphs", { program: programOf(settings) });
      const why = problem !== null && remark(problem, "gap");
      if (steps.length === 0) return [why || remark("The solver has no steps to show for this analysis.")];

      const graph = flow === null ? undefined : new FlowGraph(flow);
      const sides = [...new Set(steps.flatMap((it) => it.side ?? []))].sort();
      const [now, soFar] = [h("div", { class: "now", "aria-live": "polite" }), h("div")];
      const stepper = new Stepper(steps.length, 900, (position) => {
        const done = steps.slice(0, position);
        const step = done.at(-1);
        const round = done.findLast((it) => it.round)?.round;
        const title = position === 0 ? count(steps.length, "step") : `Step ${position} of ${steps.length}`;
        fill(now, h("p", {}, h("b", {}, title), round && ` · ${round}`), ...describe(step));
        fill(soFar, sides.length > 0 ? factsSoFar(points, sides, done) : log(done));
        graph?.mark("current", [step?.at]);
        graph?.mark("waiting", step?.waiting ?? []);
        editor.markLine(points.find((it) => it.name === step?.at)?.line);
      });
      stepper.go(0);
      return [
        why,
        h("div", { class: "card pinned" }, stepper.element, now),
        h("div", { class: "beside stepped" }, section("So far", soFar), graph && section("Flow graph", graph.element)),
      ];
    },
  };
}
