// What each tab of results provides, and what it is given.

import type { Editor } from "../editor/editor";
import type { Job } from "../engine/lane";
import type { View, Worksheet } from "../engine/protocol";
import { programOf, specOf, viewOf, type Settings } from "../state/settings";
import type { SavedWork } from "../state/storage";
import type { Store } from "../state/store";
import type { Child } from "../view/dom";

export interface Context {
  store: Store;
  editor: Editor;
  saved: SavedWork;
  /** Replaces the settings, and sets the user's program aside. */
  open: (settings: Settings) => void;
  /** Has the current panel shown again. */
  refresh: () => void;
  /** Says how many generated programs have been tried. */
  progress: (programs: number) => void;
}

export interface Panel {
  title: string;
  /** What it shows, in a sentence. */
  about: string;
  controls?: HTMLElement[];
  /** Whether its work is long, so that it waits for a pause in the typing. */
  isSlow?: boolean;
  /** All that its result depends on. It is shown again when this changes. */
  inputs(settings: Settings): unknown;
  show(settings: Settings, job: Job): Promise<Child[]>;
}

/** The inputs of a panel that shows an answer. */
export function analysed(settings: Settings): unknown {
  return [programOf(settings), specOf(settings), viewOf(settings)];
}

export function worksheet(settings: Settings, job: Job, more: View = {}): Promise<Worksheet> {
  const view = { ...viewOf(settings), ...more };
  return job.ask("worksheet", { program: programOf(settings), analysis: specOf(settings), view });
}
