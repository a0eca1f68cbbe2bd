// Builds dist/: one page that holds its styles, its scripts and the library, and the licences of what is in it.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { brotliCompressSync, constants, deflateSync } from "node:zlib";
import { buildSync } from "esbuild";
import { compile } from "./cargo.mjs";
import { licences } from "./licences.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function bundle(entry, options = {}) {
  const common = { entryPoints: [entry], bundle: true, minify: true, write: false, target: "es2022", charset: "utf8" };
  return buildSync({ ...common, ...options }).outputFiles[0].text;
}

const params = { [constants.BROTLI_PARAM_QUALITY]: 10, [constants.BROTLI_PARAM_LGWIN]: 24 };
const data = Object.entries({
  module: brotliCompressSync(readFileSync(compile()), { params }),
  decoder: deflateSync(readFileSync("node_modules/brotli-dec-wasm/pkg/brotli_dec_wasm_bg.wasm"), { level: 9 }),
}).map(([id, bytes]) => `<script id="${id}" type="text/plain">${bytes.toString("base64")}</script>\n`);
// The decoder names `import.meta` only where it would fetch its own module, which the page hands it.
const define = { "import.meta.url": '""', WORKER_SCRIPT: JSON.stringify(bundle("src/engine/worker.ts")) };
const script = bundle("src/main.ts", { define, loader: { ".css": "text" } });

// The browser runs this one script, and lets the page fetch nothing.
const hash = createHash("sha256").update(script).digest("base64");
const parts = {
  policy: `default-src 'none'; script-src 'sha256-${hash}' 'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`,
  style: `<style>${bundle("src/style/index.css")}</style>`,
  scripts: `${data.join("")}<script>${script}</script>`,
};
const page = readFileSync("src/index.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]);

mkdirSync("dist", { recursive: true });
writeFileSync("dist/index.html", page);
writeFileSync("dist/LICENSES.txt", licences());
console.log(`Open ${process.cwd()}/dist/index.html, or hand out its folder.`);
