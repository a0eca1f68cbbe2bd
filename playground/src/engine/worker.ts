// The worker's script: it runs the library, one request at a time.

import type { FromWorker, ToWorker } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  start(): void;
  reserve(length: number): number;
  respond(): void;
}

let library: Promise<Exports> | undefined;
let panic: string | undefined;

function post(message: FromWorker): void {
  self.postMessage(message);
}

async function instantiate(module: ArrayBuffer): Promise<Exports> {
  // WebAssembly hands out its addresses as signed numbers.
  const text = (address: number, length: number): string =>
    new TextDecoder().decode(new Uint8Array(exports.memory.buffer, address >>> 0, length));
  const page = {
    reply: (address: number, length: number): void => post(JSON.parse(text(address, length)) as FromWorker),
    progress: (programs: number): void => post({ progress: programs }),
    panicked: (address: number, length: number): void => void (panic = text(address, length)),
  };
  const { instance } = await WebAssembly.instantiate(module, { page });
  const exports = instance.exports as unknown as Exports;
  exports.start();
  return exports;
}

function explain(error: unknown): string {
  if (panic !== undefined) return `absound ${panic}`;
  // Firefox has an error of its own for a full stack.
  const isOverflow = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
  if (isOverflow) return "The program nests too deeply for the browser's stack.";
  // A trap with no panic before it is a failed allocation.
  return error instanceof WebAssembly.RuntimeError ? `absound ran out of memory (${error.message}).` : String(error);
}

async function respond(request: string): Promise<void> {
  const exports = await library;
  if (exports === undefined) throw new Error("a request came before the module");
  const bytes = new TextEncoder().encode(request);
  const address = exports.reserve(bytes.length) >>> 0;
  new Uint8Array(exports.memory.buffer).set(bytes, address);
  exports.respond();
}

self.onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  if ("module" in data) library = instantiate(data.module);
  else respond(data.request).catch((error: unknown) => post({ crashed: explain(error) }));
};
