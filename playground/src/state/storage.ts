// Work that survives a reload. Each change is made to what is stored at that moment, so two tabs keep each other's work.

import type { Catalog } from "../engine/protocol";
import { exampleWith } from "../examples";
import { isRecord, readSettings, type Settings } from "./settings";

/** The version is in the key, so a page leaves alone what another version has stored. */
const PREFIX = "absound-playground/1/";
const MOST_PROGRAMS = 20;
const MOST_TABLES = 100;

export const UNSAVED =
  "This browser does not let the page save your work, so it lasts only while the page is open. Share keeps a program, but no table.";

/** What a student has written in one exercise. */
export interface FilledTable {
  exercise: string;
  /** The program whose positions the cells speak of. */
  source: string;
  cells: string[];
  marked: boolean;
}

type Area = "localStorage" | "sessionStorage";

function isTable(it: unknown): it is FilledTable {
  return (
    isRecord(it) &&
    typeof it.source === "string" &&
    Array.isArray(it.cells) &&
    it.cells.every((cell) => typeof cell === "string")
  );
}

export class SavedWork {
  /** What the browser would not store. It lasts as long as the page does. */
  private readonly unsaved = new Map<string, unknown>();
  /** The program that this tab stored last. */
  private source: string | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly warn: (message: string) => void,
  ) {}

  /** This tab's settings, or else those of the tab that was used last. */
  settings(): Settings | undefined {
    const json = this.read("settings", "sessionStorage") ?? this.read("settings");
    if (json === undefined) return undefined;
    try {
      return readSettings(json, this.catalog);
    } catch (error) {
      this.warn(`Your saved settings could not be read: ${(error as Error).message}.`);
      return isRecord(json) && typeof json.source === "string"
        ? readSettings({ source: json.source }, this.catalog)
        : undefined;
    }
  }

  /** Returns whether it set aside a program that another tab had stored. */
  saveSettings(settings: Settings): boolean {
    const [stored] = this.readable([this.read("settings")]);
    const hasReplaced = stored !== undefined && stored.source !== this.source && this.setAside(stored, settings);
    this.source = settings.source;
    this.write("settings", settings, "sessionStorage");
    this.write("settings", settings);
    return hasReplaced;
  }

  /** Whether the browser has stored all that it was given. */
  get isSafe(): boolean {
    return this.unsaved.size === 0;
  }

  /** The user's programs that an example, a link or another tab has replaced, the latest first. */
  earlier(): Settings[] {
    return this.readable(this.list("earlier"));
  }

  /** Keeps a program that is replaced, if it is the user's own. Returns whether it did. */
  setAside(settings: Settings, replacement: Settings): boolean {
    const { source } = settings;
    if (source.trim() === "" || source === replacement.source || exampleWith(source)) return false;
    const others = this.earlier().filter((it) => it.source !== source);
    this.write("earlier", [settings, ...others].slice(0, MOST_PROGRAMS));
    return true;
  }

  table(exercise: string): FilledTable | undefined {
    return this.tables().find((it) => it.exercise === exercise);
  }

  saveTable(table: FilledTable): void {
    const others = this.tables().filter((it) => it.exercise !== table.exercise);
    this.write("tables", [table, ...others].slice(0, MOST_TABLES));
  }

  theme(): string {
    const theme = this.read("theme");
    return theme === "light" || theme === "dark" ? theme : "system";
  }

  saveTheme(theme: string): void {
    this.write("theme", theme);
  }

  private readable(all: unknown[]): Settings[] {
    return all.flatMap((json) => {
      try {
        return [readSettings(json, this.catalog)];
      } catch {
        return [];
      }
    });
  }

  private tables(): FilledTable[] {
    return this.list("tables").filter(isTable);
  }

  private list(key: string): unknown[] {
    const json = this.read(key);
    return Array.isArray(json) ? json : [];
  }

  private read(key: string, area: Area = "localStorage"): unknown {
    try {
      return this.unsaved.get(key) ?? JSON.parse(window[area].getItem(PREFIX + key) ?? "null") ?? undefined;
    } catch (error) {
      if (error instanceof SyntaxError) this.warn("Some of your saved work was damaged, and could not be read.");
      return undefined;
    }
  }

  private write(key: string, value: unknown, area: Area = "localStorage"): void {
    if (this.unsaved.has(key)) this.unsaved.set(key, value);
    try {
      window[area].setItem(PREFIX + key, JSON.stringify(value));
    } catch {
      if (this.isSafe) this.warn(UNSAVED);
      this.unsaved.set(key, value);
    }
  }
}
