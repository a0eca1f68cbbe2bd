import { DEFAULTS, type Settings } from "../state/settings";

export interface Example {
  title: string;
  settings: Settings;
}

export interface Chapter {
  title: string;
  examples: Example[];
}

/** The source starts on the line after its opening quote. */
export function example(title: string, settings: Partial<Settings>, source: string): Example {
  return { title, settings: { ...DEFAULTS, ...settings, source: source.slice(1) } };
}
