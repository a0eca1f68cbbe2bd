// Asks the library what the editor is to show: errors in place, and the answer beside each line.

import type { Job } from "../engine/lane";
import type { Worksheet } from "../engine/protocol";
import { programOf, specOf, type Settings } from "../state/settings";
import type { Editor } from "./editor";

/** The facts would give an exercise away, and the solver's end. */
export function sideShown({ tab, beside }: Settings): string | undefined {
  return tab === "exercise" || tab === "solver" || beside === "nothing" ? undefined : beside;
}

/** Of several points in a line, the first gives its entry and the last its exit. */
function factsByLine({ points, table }: Worksheet, side: string): Map<number, string> {
  const lines = new Map(points.map((it) => [it.name, it.line]));
  const facts = new Map<number, string>();
  for (const { cells } of table?.rows ?? []) {
    // A table in a book's own form may have only one side.
    const cell = cells.length === 1 ? cells[0] : cells.find((it) => it.side === side);
    const line = cell?.subject === undefined ? lines.get(cell?.at ?? "") : undefined;
    if (cell && line !== undefined && (side === "exit" || !facts.has(line))) facts.set(line, cell.text);
  }
  return facts;
}

export async function annotate(editor: Editor, settings: Settings, job: Job): Promise<void> {
  const [program, side] = [programOf(settings), sideShown(settings)];
  let facts = new Map<number, string>();
  if (side === undefined) editor.showFacts(facts);
  const problems = await job.ask("read", { program });
  editor.showProblems(problems);
  if (side !== undefined && !problems.some((it) => it.severity === "error")) {
    facts = factsByLine(await job.ask("worksheet", { program, analysis: specOf(settings), view: {} }), side);
  }
  editor.showFacts(facts);
}
