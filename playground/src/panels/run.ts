// One run of the program.

import { programOf } from "../state/settings";
import { preformatted, remark, section } from "../view/dom";
import { choice, numberField, option, textField, when } from "../view/fields";
import type { Context, Panel } from "./panel";

/** A trace has several lines for each step, and nobody reads more of them than this. */
const MOST_TRACED = 1000;

export function run({ store }: Context): Panel {
  const derivation = when(store, (it) => it.language === "while", option("derivation", "Derivation sequence"));
  return {
    title: "Run",
    about: "One run on unbounded integers. The inputs are the arguments of main, and then what the program reads.",
    controls: [
      textField(store, "input", "Inputs", "12, 18"),
      textField(store, "initial", "Start values", "0, or x=3 in WHILE"),
      choice(store, "show", "Show", [option("output", "Output"), option("trace", "Trace"), derivation]),
      numberField(store, "steps", "Step limit", 1),
    ],
    inputs: (it) => [programOf(it), it.input, it.initial, it.show, it.steps],
    async show(settings, job) {
      const { show, input, initial } = settings;
      const steps = show === "output" ? settings.steps : Math.min(settings.steps, MOST_TRACED);
      const { text, error } = await job.ask("run", { program: programOf(settings), show, input, initial, steps });
      const title = { output: "Output", trace: "Trace", derivation: "Derivation sequence" }[show];
      return [
        error === null ? remark("✓ The run ended normally.", "pass") : remark(error, "fail"),
        section(title, text === "" ? remark("The run printed nothing.") : preformatted(text, title)),
      ];
    },
  };
}
