// What the page asks of the library, and what comes back. `engine/request.rs` has the same requests.

export interface Program {
  language: string;
  source: string;
}

export interface AnalysisOption {
  key: string;
  /** The default comes first. A final `N` stands for any number. */
  values: string[];
  about: string;
}

export interface Entry {
  name: string;
  about: string;
  languages: string[];
  options: AnalysisOption[];
  /** Whether its table can have kill and gen sets, and a row for each context. */
  views: { genKill: boolean; contexts: boolean };
}

export interface Catalog {
  languages: string[];
  analyses: Entry[];
  mutants: Entry[];
}

/** `from` and `to` count UTF-16 units of the source. */
export interface Problem {
  severity: "error" | "warning";
  message: string;
  from: number;
  to: number;
}

export interface View {
  equations?: boolean;
  steps?: boolean;
  genKill?: boolean;
  contexts?: boolean;
}

export interface Point {
  name: string;
  text: string;
  function: string;
  line: number;
}

/** What a cell of a table is about. */
export interface Place {
  at?: string;
  side?: string;
  subject?: string;
  context?: string;
}

export interface Cell extends Place {
  text: string;
}

export interface Table {
  heading: string[];
  rows: { names: string[]; cells: Cell[] }[];
}

export interface Step {
  round?: string;
  at?: string;
  side?: string;
  text: string;
  waiting?: string[];
}

export interface Worksheet {
  points: Point[];
  table: Table | null;
  equations: string[];
  steps: Step[];
  text: string;
  warnings: string[];
  problem: string | null;
}

/** HTML from the library, in which all text is escaped. */
export type Markup = string & { readonly markup: unique symbol };

export interface Mark extends Place {
  status: "right" | "imprecise" | "unsound" | "different" | "missing";
  expected: string;
  carried_over: boolean;
  note?: string;
  finding: Markup | null;
}

/** One result, as the command prints it and as its `--html` shows it. */
export interface Report {
  text: string;
  page: Markup;
}

export interface Catch {
  by: string;
  cases: number;
  finding: (Report & { language: string; shrinking: string[] }) | null;
  law: { law: string; operator?: string; cases: number; counterexample: string | null; program?: string } | null;
}

interface Analysed {
  program: Program;
  analysis: string;
}

/** For each request, its fields and its result. */
export interface Requests {
  catalog: [object, Catalog];
  read: [{ program: Program }, Problem[]];
  flowGraphs: [{ program: Program }, Markup | null];
  heapGraphs: [Analysed & { at: string | undefined }, Markup | null];
  worksheet: [Analysed & { view: View }, Worksheet];
  grade: [Analysed & { view: View; cells: string[] }, { marks: Mark[]; rules: string | null; text: string }];
  run: [
    { program: Program; show: string; input: string; initial: string; steps: number },
    { text: string; error: string | null },
  ];
  check: [{ program: Program; analyses: string[]; runs?: number; steps?: number }, Report];
  fuzz: [{ analyses: string[]; programs: number; seed: number }, Report];
  laws: [{ analysis: string }, Report];
  gaps: [Analysed, Report];
  hunt: [{ mutant: string; seed: number }, Catch | null];
}

/** A worker is first sent the module, and then one request at a time, as JSON. */
export type ToWorker = { module: ArrayBuffer } | { request: string };

export type FromWorker = { ok: unknown } | { refused: string } | { crashed: string } | { progress: number };
