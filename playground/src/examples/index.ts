// Programs to start from, by the chapters of the two books. None is taken from them.

import { DEFAULTS, type Settings } from "../state/settings";
import { BEYOND } from "./beyond";
import type { Chapter, Example } from "./example";
import { PPA } from "./ppa";
import { SPA } from "./spa";

export const CHAPTERS: Chapter[] = [...SPA, ...PPA, ...BEYOND];
export const EXAMPLES: Example[] = CHAPTERS.flatMap((it) => it.examples);

/** What a first visit shows. */
export const FIRST_EXAMPLE: Settings = EXAMPLES.find((it) => it.settings.analysis === "interval")?.settings ?? DEFAULTS;

export function exampleWith(source: string): Example | undefined {
  return EXAMPLES.find((it) => it.settings.source === source);
}
