// Holds an analysis against runs of this program or of generated ones, or against its laws; and measures its gaps.

import type { Job } from "../engine/lane";
import type { Report } from "../engine/protocol";
import { programOf, specOf, type Settings } from "../state/settings";
import { asPrinted, h, type Child } from "../view/dom";
import { checkbox, choice, numberField, option, when } from "../view/fields";
import { embed } from "../view/markup";
import type { Context, Panel } from "./panel";

export function report({ page, text }: Report): Child[] {
  return [h("div", { class: "card" }, embed(page, "report")), asPrinted(text)];
}

export function check({ store, progress }: Context): Panel {
  const analyses = (settings: Settings): string[] => {
    const fitting = store.catalog.analyses.filter(
      (it) => settings.scope === "generated" || it.languages.includes(settings.language),
    );
    return settings.everyAnalysis ? fitting.map((it) => it.name) : [specOf(settings)];
  };
  const ask = (it: Settings, job: Job): Promise<Report> => {
    switch (it.scope) {
      case "program":
        return job.ask("check", { program: programOf(it), analyses: analyses(it) });
      case "generated":
        return job.ask("fuzz", { analyses: analyses(it), programs: it.programs, seed: it.seed }, progress);
      case "laws":
        return job.ask("laws", { analysis: it.analysis });
    }
  };
  const isGenerated = (it: Settings): boolean => it.scope === "generated";
  return {
    title: "Check",
    about: "Is the analysis sound? Each state of each run must be covered by its answer: α(concrete) ⊑ abstract.",
    controls: [
      choice(store, "scope", "Check against", [
        option("program", "Runs of this program"),
        option("generated", "Generated programs"),
        option("laws", "The laws of its domain"),
      ]),
      when(store, isGenerated, numberField(store, "programs", "Programs", 1)),
      when(store, isGenerated, numberField(store, "seed", "Seed", 0)),
      when(store, (it) => it.scope !== "laws", checkbox(store, "everyAnalysis", "Every built-in analysis")),
    ],
    isSlow: true,
    inputs: (it) => [
      it.scope,
      it.analysis,
      analyses(it),
      it.scope === "program" ? programOf(it) : [it.programs, it.seed],
    ],
    show: async (settings, job) => report(await ask(settings, job)),
  };
}

export function gaps(): Panel {
  return {
    title: "Gaps",
    about: "Is the analysis precise? A gap is a place where its domain could say more than it does. Each has a cause.",
    isSlow: true,
    inputs: (it) => [programOf(it), specOf(it)],
    show: async (it, job) => report(await job.ask("gaps", { program: programOf(it), analysis: specOf(it) })),
  };
}
