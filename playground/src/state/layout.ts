// A program apart from its comments and its layout, which a student may change without losing a table.

import type { Program } from "../engine/protocol";

interface Token {
  text: string;
  /** `LINE:COLUMN`, as the library names a place. */
  position: string;
}

function tokens({ language, source }: Program): Token[] {
  const comment = language === "while" ? /\/\/.*|\/\*[^]*?\*\/|#.*|\(\*[^]*?\*\)/ : /\/\/.*|\/\*[^]*?\*\//;
  const pattern = new RegExp(`(\\s+|${comment.source})|"(?:\\\\.|[^\\\\"\\n])*"|\\w+|[^]`, "gu");
  const found: Token[] = [];
  let [line, column] = [1, 1];
  for (const [text, layout] of source.matchAll(pattern)) {
    if (layout === undefined) found.push({ text, position: `${line}:${column}` });
    for (const character of text) [line, column] = character === "\n" ? [line + 1, 1] : [line, column + 1];
  }
  return found;
}

export function withoutLayout(program: Program): string {
  return tokens(program)
    .map((it) => it.text)
    .join(" ");
}

/** Cells that were written for another layout of the program, with each position such as `4:3` or `@4` moved along. */
export function moved(cells: string[], from: string, to: Program): string[] {
  if (from === to.source || to.language === "while") return cells;
  const now = tokens(to);
  const places = new Map<string, string | undefined>();
  tokens({ ...to, source: from }).forEach(({ position }, index) => {
    const line = position.slice(0, position.indexOf(":"));
    for (const name of [position, line]) if (!places.has(name)) places.set(name, now[index]?.position);
  });
  return cells.map((cell) => cell.replace(/\b\d+:\d+\b|(?<=@ ?)\d+\b/g, (it) => places.get(it) ?? it));
}
