// The library's module, which the page carries as text, since a page on disk may fetch nothing.

import { decompress, initSync } from "brotli-dec-wasm/web";
import { fromBase64, inflate } from "../bytes";
import { byId } from "../view/dom";

function take(id: string): Uint8Array<ArrayBuffer> {
  const element = byId(id);
  element.remove();
  return fromBase64(element.textContent);
}

/** Brotli makes it a fifth smaller than zlib does. Few browsers offer it to a script, so the page brings a decoder. */
export async function unpackModule(): Promise<ArrayBuffer> {
  initSync({ module: await WebAssembly.compile(await inflate(take("decoder"))) });
  return decompress(take("module")).slice().buffer;
}
