// The notices that must go with a copy of the page.

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crates } from "./cargo.mjs";

/** Each text is given once, after the names of all the packages that have it. */
export function licences() {
  const locked = Object.entries(JSON.parse(readFileSync("package-lock.json", "utf8")).packages);
  const packages = [
    ...crates().map((it) => [it.name, dirname(it.manifest_path), it.license]),
    ...locked
      .filter(([path, it]) => path && !it.dev)
      .map(([path, it]) => [path.split("modules/").at(-1), path, it.license]),
  ];
  const owners = new Map();
  for (const [name, folder, licence] of packages) {
    const files = readdirSync(folder, { withFileTypes: true }).filter(
      (it) => it.isFile() && /^licen[cs]e/i.test(it.name),
    );
    const texts = files.map((it) => readFileSync(join(folder, it.name), "utf8").trim());
    for (const text of texts.length > 0 ? texts : [licence]) owners.set(text, [...(owners.get(text) ?? []), name]);
  }
  return [...owners].map(([text, names]) => `==== ${names.join(", ")}\n\n${text}\n`).join("\n");
}
