// The current settings, and who follows them.

import type { Catalog } from "../engine/protocol";
import { fit, type Settings } from "./settings";

export class Store {
  private readonly listeners: ((settings: Settings) => void)[] = [];

  constructor(
    public settings: Settings,
    readonly catalog: Catalog,
  ) {}

  update(change: Partial<Settings>): void {
    this.settings = fit({ ...this.settings, ...change }, this.catalog);
    for (const listener of this.listeners) listener(this.settings);
  }

  /** Calls `listener` now, and after each change. */
  follow(listener: (settings: Settings) => void): void {
    this.listeners.push(listener);
    listener(this.settings);
  }
}
