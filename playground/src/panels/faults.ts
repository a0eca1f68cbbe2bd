// A known fault is hunted, and the program that shows it is shrunk.

import type { Catch } from "../engine/protocol";
import { DEFAULTS, entryOf } from "../state/settings";
import { button, count, fill, h, preformatted, remark, section, sentence, type Child } from "../view/dom";
import { choice, numberField, option } from "../view/fields";
import { Stepper } from "../view/stepper";
import { report } from "./check";
import type { Context, Panel } from "./panel";

/** The whole of a shrinking is played in about this many milliseconds. */
const PLAYING_TIME = 5000;

/** Plays back each program that the shrinker kept. The shrinking itself is too quick to watch. */
function shrinking(programs: string[]): HTMLElement {
  const last = programs.length - 1;
  const [caption, text] = [h("p", { class: "now" }), h("div", { class: "shrinking" })];
  const stepper = new Stepper(last, Math.min(600, PLAYING_TIME / programs.length), (position) => {
    const program = programs[position] ?? "";
    const title = position === 0 ? "As it was generated" : `Step ${position} of ${last}`;
    const size = `${count(program.trimEnd().split("\n").length, "line")}, ${count(program.length, "character")}`;
    fill(caption, h("b", {}, title), ` · ${size}`, position === last && " · nothing smaller was found to fail");
    fill(text, preformatted(program, "The failing program"));
  });
  stepper.go(0);
  stepper.play(last > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches);
  return section("Shrunk", stepper.element, caption, text);
}

function refutedLaw(law: NonNullable<Catch["law"]>, cases: number): Child[] {
  const name = [law.law, law.operator ?? []].flat().join(" ");
  const passed = count(cases - law.cases, "generated program");
  return [
    remark(`✗ ${passed} did not show the fault. Then the law \`${name}\` failed, in case ${law.cases}.`, "fail"),
    law.counterexample !== null && preformatted(law.counterexample, "Counterexample"),
    law.program !== undefined && preformatted(law.program, "A program that shows it"),
  ];
}

export function faults({ store, open, progress }: Context): Panel {
  const names = store.catalog.mutants.map(({ name }) => option(name, name.replace("mutant:", "")));
  const about = h("p", { class: "about" });
  store.follow(({ mutant }) => fill(about, ...sentence(entryOf(store.catalog, mutant)?.about ?? "")));
  return {
    title: "Faults",
    about:
      "Choose an analysis that is wrong on purpose. The harness generates programs until one fails, and shrinks it.",
    controls: [choice(store, "mutant", "Known fault", names), numberField(store, "seed", "Seed", 0), about],
    inputs: (it) => [it.mutant, it.seed],
    async show({ mutant, seed }, job) {
      const caught = await job.ask("hunt", { mutant, seed }, progress);
      if (caught === null) return [remark("The fault was not found with this seed. Try another.", "gap")];
      const { finding, law, cases } = caught;
      const source = finding?.shrinking.at(-1) ?? law?.program;
      const language = finding?.language ?? "tip";
      const edit = (): void => open({ ...DEFAULTS, language, source: source ?? "", analysis: mutant, mutant, seed });
      return [
        section(
          "Found",
          finding && remark(`✗ Generated program number ${cases.toLocaleString("en")} shows the fault.`, "fail"),
          ...(law ? refutedLaw(law, cases) : []),
          source !== undefined && button("Open the smallest program in the editor", edit),
        ),
        ...(finding ? [shrinking(finding.shrinking), ...report(finding)] : []),
      ];
    },
  };
}
