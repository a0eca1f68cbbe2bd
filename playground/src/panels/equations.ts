// The system that the solver is given, beside the flow graph that it comes from.

import { programOf, specOf } from "../state/settings";
import { count, h, remark, section } from "../view/dom";
import { FlowGraph } from "../view/markup";
import { analysed, worksheet, type Panel } from "./panel";

const MOST_EQUATIONS = 2000;

export function equations(): Panel {
  return {
    title: "Equations",
    about: "The equations or constraints that the solver is given, in the notation of the language's book.",
    inputs: analysed,
    async show(settings, job) {
      const { equations, problem } = await worksheet(settings, job, { equations: true });
      const flow = await job.ask("flowGraphs", { program: programOf(settings) });
      const items = equations.slice(0, MOST_EQUATIONS).map((it) => h("li", {}, it));
      const rest = equations.length - items.length;
      const list = section(
        `Equations of ${specOf(settings)}`,
        items.length > 0 && h("ol", { class: "lines", "aria-label": "Equations" }, ...items),
        items.length === 0 && problem === null && remark("This analysis has no equations to show."),
        rest > 0 && remark(`Left out: ${count(rest, "more equation")}.`),
        problem !== null && remark(problem, "gap"),
      );
      return [h("div", { class: "beside" }, list, flow && section("Flow graph", new FlowGraph(flow).element))];
    },
  };
}
