// The command line, which the page is held to.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ABSOUND = resolve(process.env.ABSOUND ?? fileURLToPath(new URL("../../target/debug/absound", import.meta.url)));

export const FOLDER = mkdtempSync(join(tmpdir(), "absound-"));
process.on("exit", () => rmSync(FOLDER, { recursive: true }));

/** Writes a file for the command, and returns its name. */
export function file(name, text) {
  writeFileSync(join(FOLDER, name), text);
  return name;
}

/** The program, under the name that the page gives it. */
export function programFile({ language = "tip", source }) {
  return file(`program.${language}`, source);
}

/** What it prints on standard output. */
export function absound(...args) {
  const { stdout, error } = spawnSync(ABSOUND, args, { cwd: FOLDER, encoding: "utf8", input: "", maxBuffer: 1 << 28 });
  assert.ifError(error && new Error(`build the command, or set ABSOUND to its path: ${error.message}`));
  return stdout;
}

/** The rows of CSV text. */
export function rowsOf(csv) {
  const rows = [[]];
  for (const [, quoted, plain, end] of csv.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))(,|\n)/g)) {
    rows.at(-1).push(plain ?? quoted.replaceAll('""', '"'));
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}
