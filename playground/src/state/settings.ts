// All that the user chooses. Links and stored work hold this, so a field's name and meaning never change.

import type { AnalysisOption, Catalog, Entry, Program, View } from "../engine/protocol";

/** The fields that take one of a few words. */
export const WORDS = {
  tab: ["answer", "equations", "solver", "exercise", "run", "check", "gaps", "faults"],
  beside: ["exit", "entry", "nothing"],
  show: ["output", "trace", "derivation"],
  scope: ["program", "generated", "laws"],
} as const;

export type Tab = (typeof WORDS.tab)[number];

export interface Settings extends Program {
  analysis: string;
  /** Those that are set. */
  options: Record<string, string>;
  genKill: boolean;
  contexts: boolean;
  tab: Tab;
  /** The facts that the editor shows beside each line. */
  beside: (typeof WORDS.beside)[number];
  input: string;
  initial: string;
  show: (typeof WORDS.show)[number];
  steps: number;
  /** What a check is made on. */
  scope: (typeof WORDS.scope)[number];
  everyAnalysis: boolean;
  programs: number;
  mutant: string;
  seed: number;
}

/** What a field is if a link leaves it out. These are a part of the format. */
export const DEFAULTS: Settings = {
  language: "tip",
  source: "",
  analysis: "sign",
  options: {},
  genKill: false,
  contexts: false,
  tab: "answer",
  beside: "exit",
  input: "",
  initial: "",
  show: "output",
  steps: 100_000,
  scope: "program",
  everyAnalysis: false,
  programs: 200,
  mutant: "mutant:mul-two-corners",
  seed: 0,
};

export function programOf({ language, source }: Settings): Program {
  return { language, source };
}

export function viewOf({ genKill, contexts }: Settings): View {
  return { genKill, contexts };
}

/** The analysis as the command line names it. */
export function specOf({ analysis, options }: Settings): string {
  const pairs = Object.entries(options).map(([key, value]) => `${key}=${value}`);
  return pairs.length === 0 ? analysis : `${analysis}:${pairs.sort().join(",")}`;
}

export function entryOf(catalog: Catalog, name: string): Entry | undefined {
  return [...catalog.analyses, ...catalog.mutants].find((entry) => entry.name === name);
}

/** Which of the option's values this is. `call2` is a `callN`, unless it is listed by itself. */
export function spellingOf({ values }: AnalysisOption, value: string): string | undefined {
  const numbered = value.replace(/\d{1,9}$/, "N");
  return values.find((it) => (it.endsWith("N") ? it === numbered && it !== value : it === value));
}

function admits(entry: Entry, key: string, value: string): boolean {
  const option = entry.options.find((it) => it.key === key);
  return option !== undefined && spellingOf(option, value) !== undefined;
}

/** After a change of language or analysis, drops what no longer applies. */
export function fit(settings: Settings, catalog: Catalog): Settings {
  const entries = [entryOf(catalog, settings.analysis), ...catalog.analyses];
  const entry = entries.find((it) => it?.languages.includes(settings.language));
  if (entry === undefined) return settings;
  return {
    ...settings,
    analysis: entry.name,
    options: Object.fromEntries(Object.entries(settings.options).filter(([key, it]) => admits(entry, key, it))),
    genKill: settings.genKill && entry.views.genKill,
    contexts: settings.contexts && entry.views.contexts,
    show: settings.show === "derivation" && settings.language !== "while" ? "trace" : settings.show,
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isValid(key: string, value: unknown, usual: unknown): boolean {
  if (key in WORDS) return (WORDS[key as keyof typeof WORDS] as readonly unknown[]).includes(value);
  if (typeof usual === "number") return Number.isSafeInteger(value) && (value as number) >= 0;
  return isRecord(usual) ? isRecord(value) : typeof value === typeof usual;
}

/** Reads what a link or the storage holds. Unknown fields are passed over. It throws a clause that says what is wrong. */
export function readSettings(json: unknown, catalog: Catalog): Settings {
  if (!isRecord(json) || typeof json.source !== "string") throw new Error("it holds no program");
  const fields = Object.entries(DEFAULTS).map(([key, usual]: [string, unknown]) => {
    const value = json[key] ?? usual;
    if (!isValid(key, value, usual)) throw new Error(`its “${key}” is not valid`);
    return [key, value];
  });
  const settings = Object.fromEntries(fields) as Settings;
  const unknown = (what: string, name: string): Error => new Error(`there is no ${what} “${name.slice(0, 80)}”`);
  if (!catalog.languages.includes(settings.language)) throw unknown("language", settings.language);
  if (!catalog.mutants.some((it) => it.name === settings.mutant)) throw unknown("known fault", settings.mutant);
  const entry = entryOf(catalog, settings.analysis);
  if (entry === undefined) throw unknown("analysis", settings.analysis);
  if (json.analysis !== undefined && !entry.languages.includes(settings.language)) {
    throw new Error(`the analysis “${entry.name}” does not take the language “${settings.language}”`);
  }
  const written = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
  settings.options = Object.fromEntries(Object.entries(settings.options).map(([key, it]) => [key, written(it)]));
  for (const [key, value] of Object.entries(settings.options)) {
    if (!admits(entry, key, value)) throw unknown("option", `${key}=${value}`);
  }
  // The editor knows one line ending, and the library's places are counted with that.
  return fit({ ...settings, source: settings.source.replace(/\r\n?|[\u2028\u2029]/g, "\n") }, catalog);
}
