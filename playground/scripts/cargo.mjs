// The build's calls of cargo.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

const TARGET = "wasm32-unknown-unknown";

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

function output(command, ...args) {
  const stdio = ["ignore", "pipe", "inherit"];
  const { stdout, status, error } = spawnSync(command, args, { encoding: "utf8", stdio, maxBuffer: 1 << 28 });
  if (error?.code === "ENOENT") fail(`${command} was not found. Install Rust: https://www.rust-lang.org/tools/install`);
  if (status !== 0) fail(`${command} ${args[0]} failed`);
  return stdout.trim();
}

/** Compiles the crate, and returns the path of its module. */
export function compile() {
  if (!existsSync(output("rustc", "--print", "target-libdir", "--target", TARGET))) {
    fail(`Rust lacks the target for WebAssembly. Add it with: rustup target add ${TARGET}`);
  }
  const flags = ["--locked", "--release", "--target", TARGET, "--message-format", "json-render-diagnostics"];
  // The linker pads each index and address to five bytes, unless it is told not to.
  const messages = output("cargo", "rustc", ...flags, "--", "-Clink-arg=--compress-relocations").split("\n");
  return messages.flatMap((it) => JSON.parse(it).filenames ?? []).find((it) => it.endsWith(".wasm"));
}

/** The crates that the module is built from. */
export function crates() {
  const flags = ["--locked", "--format-version", "1", "--filter-platform", TARGET];
  return JSON.parse(output("cargo", "metadata", ...flags)).packages;
}
