// Settings in an address: `#`, the version, a full stop, and the settings as JSON, in zlib, in base64url.

import { deflate, fromBase64, inflate, toBase64 } from "../bytes";
import type { Catalog } from "../engine/protocol";
import { DEFAULTS, readSettings, type Settings } from "./settings";

const VERSION = "1";
/** A short link can unpack to gigabytes. */
const MOST_BYTES = 1 << 20;

export async function writeLink(settings: Settings): Promise<string> {
  const isNeeded = ([key, value]: [string, unknown]): boolean =>
    key === "source" || value !== DEFAULTS[key as keyof Settings];
  const json = JSON.stringify(Object.fromEntries(Object.entries(settings).filter(isNeeded)));
  if (new Blob([json]).size > MOST_BYTES) throw new Error("The program is too long for a link.");
  const data = toBase64(await deflate(json))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
  return new URL(`#${VERSION}.${data}`, location.href).href;
}

/** It throws a clause that says what is wrong. */
export async function readLink(hash: string, catalog: Catalog): Promise<Settings> {
  const [, version, data = ""] = /^#(\d+)\.(.*)$/.exec(hash) ?? [];
  if (version !== undefined && version !== VERSION) throw new Error("it is from another version of the playground");
  let json: unknown;
  try {
    const bytes = await inflate(fromBase64(data.replaceAll("-", "+").replaceAll("_", "/")), MOST_BYTES);
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new Error("it is damaged or cut short");
  }
  return readSettings(json, catalog);
}
