// The choice of language, analysis and options. Every list comes from the library's registry.

import type { AnalysisOption, Entry } from "../engine/protocol";
import { EXAMPLES, exampleWith } from "../examples";
import { entryOf, spellingOf } from "../state/settings";
import type { Store } from "../state/store";
import { fill, h, sentence } from "./dom";
import { checkbox, labelled, numberInput, option, when } from "./fields";

const TITLES: Record<string, string> = { tip: "TIP", while: "WHILE", lambda: "λ-terms", c: "C" };

function languages(store: Store): HTMLElement {
  const select = h("select", {}, ...store.catalog.languages.map((it) => option(it, TITLES[it])));
  select.addEventListener("change", () => {
    // An example is of no use in another language. The user's own text may be why the language is changed.
    const example = exampleWith(store.settings.source) && EXAMPLES.find((it) => it.settings.language === select.value);
    const { source = store.settings.source, input, initial } = example?.settings ?? store.settings;
    store.update({ language: select.value, source, input, initial });
  });
  store.follow(({ language }) => (select.value = language));
  return labelled("Language", select);
}

function analyses(store: Store): HTMLElement {
  const select = h("select", { class: "analyses" });
  select.addEventListener("change", () => store.update({ analysis: select.value }));
  let listed: string | undefined;
  store.follow(({ language, analysis }) => {
    const group = (label: string, entries: Entry[]): HTMLElement | false => {
      const fitting = entries.filter((it) => it.languages.includes(language));
      return fitting.length > 0 && h("optgroup", { label }, ...fitting.map((it) => option(it.name)));
    };
    if (listed !== language) {
      fill(select, group("Analyses", store.catalog.analyses), group("Wrong on purpose", store.catalog.mutants));
    }
    listed = language;
    select.value = analysis;
  });
  return labelled("Analysis", select);
}

interface OptionControl {
  element: HTMLElement;
  show(options: Record<string, string>): void;
}

/** What holds if an option is not set. The books have defaults of their own, and a table is marked by either rules. */
function unset({ key, values }: AnalysisOption, options: Record<string, string>): string {
  return key === "rules" || options.rules === "book" ? "auto" : `auto (${values[0]})`;
}

/** A menu of the option's values, and a field for the number of one such as `callN`. */
function optionControl(store: Store, usage: AnalysisOption): OptionControl {
  const { key, values, about } = usage;
  const auto = option("");
  const select = h("select", {}, auto, ...values.map((it) => option(it)));
  const number = numberInput(0, 999_999_999, () => change());
  number.setAttribute("aria-label", `N of ${key}`);
  number.value = "2";
  const written = (): string => select.value.replace(/N$/, String(number.validity.valid ? number.valueAsNumber : 0));
  const change = (): void => {
    const others = Object.entries(store.settings.options).filter(([other]) => other !== key);
    const own = select.selectedIndex > 0 ? { [key]: written() } : {};
    store.update({ options: { ...Object.fromEntries(others), ...own } });
  };
  select.addEventListener("change", change);
  const element = labelled(key, select, number);
  element.title = about;
  return {
    element,
    show(options): void {
      const value = options[key] ?? "";
      auto.textContent = unset(usage, options);
      // `call1` may have been typed as a `callN`, whose field must not vanish under the cursor.
      if (written() !== value) {
        select.value = spellingOf(usage, value) ?? "";
        if (select.value.endsWith("N")) number.value = value.slice(select.value.length - 1);
      }
      number.hidden = !select.value.endsWith("N");
      element.classList.toggle("changed", select.selectedIndex > 0);
    },
  };
}

export function chooser(store: Store): HTMLElement[] {
  const entry = (): Entry | undefined => entryOf(store.catalog, store.settings.analysis);
  const about = h("p", { class: "about" });
  const options = h("div", { class: "toolbar options", role: "group", "aria-label": "Options" });
  const views = [
    when(store, () => entry()?.views.genKill === true, checkbox(store, "genKill", "Kill and gen sets")),
    when(store, () => entry()?.views.contexts === true, checkbox(store, "contexts", "Each context")),
  ];
  let shown: Entry | undefined;
  let controls: OptionControl[] = [];
  store.follow((settings) => {
    if (shown !== entry()) {
      shown = entry();
      controls = shown?.options.map((it) => optionControl(store, it)) ?? [];
      fill(about, ...sentence(shown?.about ?? ""));
      fill(options, ...controls.map((it) => it.element), ...views);
    }
    for (const control of controls) control.show(settings.options);
  });
  return [h("div", { class: "toolbar" }, languages(store), analyses(store), about), options];
}
