// Runs the cases of cases.rs as WebAssembly, and compares each with what the command prints.
// Usage: node run.mjs MODULE ABSOUND

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const [path, absound] = process.argv.slice(2).map((it) => resolve(it));
const module = new WebAssembly.Module(readFileSync(path));
assert.deepEqual(WebAssembly.Module.imports(module), [], "it must need no clock, file or thread");
const { exports } = new WebAssembly.Instance(module);

function text(pointer) {
  const bytes = new Uint8Array(exports.memory.buffer, pointer >>> 0);
  return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
}

const cwd = mkdtempSync(join(tmpdir(), "absound-"));
process.on("exit", () => rmSync(cwd, { recursive: true }));
for (let index = 0; exports.file_name(index); index++) {
  writeFileSync(join(cwd, text(exports.file_name(index))), text(exports.file_text(index)));
}

assert.ok(exports.command(0), "there are no cases");
for (let index = 0; exports.command(index); index++) {
  const command = text(exports.command(index));
  const { stdout, stderr } = spawnSync("sh", ["-c", `"$0" ${command}`, absound], { cwd, encoding: "utf8" });
  assert.notEqual(stdout, "", stderr);
  console.log(`wasm: absound ${command}`);
  assert.equal(text(exports.output(index)), stdout);
}
