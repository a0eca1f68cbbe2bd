// Keeps the editor's notes and the open panel in step with the settings, and says how the work is going.

import { annotate, sideShown } from "./editor/annotate";
import { Refusal, type Engine } from "./engine/engine";
import { Lane, type Status } from "./engine/lane";
import { answer } from "./panels/answer";
import { check, gaps } from "./panels/check";
import { equations } from "./panels/equations";
import { exercise } from "./panels/exercise";
import { faults } from "./panels/faults";
import type { Context, Panel } from "./panels/panel";
import { run } from "./panels/run";
import { solver } from "./panels/solver";
import { programOf, specOf, type Settings, type Tab } from "./state/settings";
import { button, byId, count, fill, h, remark, type Child } from "./view/dom";
import { tabs } from "./view/tabs";

/** The pause in the typing, in milliseconds, that a slow panel waits for. */
const PAUSE = 250;

export class Results {
  private readonly panels: Record<Tab, Panel>;
  /** Each has a worker of its own, so errors are still shown in place while a long check runs. */
  private readonly notes: Lane;
  private readonly work: Lane;
  private readonly body = byId("body");
  private readonly activity = h("span", {}, "Working…");
  private isRefused = false;
  /** What each lane was last started for. */
  private started: { notes?: string; work?: string; tab?: Tab } = {};

  constructor(
    private readonly context: Pick<Context, "store" | "editor" | "saved" | "open">,
    engines: [Engine, Engine],
  ) {
    this.notes = new Lane(engines[0], () => this.showStatus());
    this.work = new Lane(engines[1], () => this.showStatus());
    const all: Context = {
      ...context,
      refresh: () => this.showPanel(context.store.settings, 0),
      progress: (programs) => fill(this.activity, `${count(programs, "program")} tried…`),
    };
    this.panels = {
      answer: answer(all),
      equations: equations(),
      solver: solver(all),
      exercise: exercise(all),
      run: run(all),
      check: check(all),
      gaps: gaps(),
      faults: faults(all),
    };
    const stop = button("Stop", () => {
      this.notes.stop();
      this.work.stop();
      byId("message").querySelector("button")?.focus();
    });
    fill(byId("tabs"), tabs(context.store, this.panels));
    fill(byId("activity"), h("span", { class: "spinner" }), this.activity, stop);
    context.store.follow((settings) => this.update(settings));
  }

  private update(settings: Settings): void {
    const { tab } = settings;
    const panel = this.panels[tab];
    const before = this.started;
    this.started = {
      notes: JSON.stringify([programOf(settings), specOf(settings), sideShown(settings)]),
      work: JSON.stringify([tab, panel.inputs(settings)]),
      tab,
    };
    if (tab !== before.tab) {
      byId("panel").setAttribute("aria-labelledby", `tab-${tab}`);
      const controls = panel.controls && h("div", { class: "toolbar" }, ...panel.controls);
      fill(byId("controls"), h("p", { class: "about" }, panel.about), controls);
      fill(this.body);
      this.context.editor.markLine(undefined);
    }
    if (this.started.work !== before.work) this.showPanel(settings, panel.isSlow && tab === before.tab ? PAUSE : 0);
    if (this.started.notes !== before.notes) this.notes.start((job) => annotate(this.context.editor, settings, job));
  }

  private showPanel(settings: Settings, delay: number): void {
    this.context.editor.onCursor = undefined;
    fill(this.activity, "Working…");
    this.work.start(async (job) => {
      const content = await this.panels[settings.tab].show(settings, job);
      // To put the same elements back would take the focus from them.
      if (!content.every((it) => it instanceof Node && it.parentNode === this.body)) fill(this.body, ...content);
    }, delay);
  }

  private showStatus(): void {
    const { notes, work } = this;
    const isOver = ({ is }: Status): boolean => is === "failed" || is === "stopped";
    byId("results").ariaBusy = String(notes.status.is === "busy" || work.status.is === "busy");
    if (isOver(notes.status)) this.context.editor.showFacts(new Map());
    // While the user mends an error, its message stays, so the page does not flicker at each key.
    if (work.status.is === "busy" && this.isRefused && this.body.childElementCount > 0) return;
    this.isRefused = work.status.is === "failed" && work.status.error instanceof Refusal;
    this.body.classList.toggle("stale", isOver(work.status));
    fill(byId("message"), ...this.explain(isOver(work.status) ? work.status : notes.status));
  }

  private explain(status: Status): Child[] {
    const again = button("Start again", () => {
      this.started = { tab: this.context.store.settings.tab };
      this.update(this.context.store.settings);
      byId("panel").focus();
    });
    if (status.is === "stopped") return [remark("Stopped. Your program is as you left it.", "gap"), again];
    if (status.is !== "failed") return [];
    if (status.error instanceof Refusal) return [remark(status.error.message, "fail")];
    const why = status.error instanceof Error ? status.error.message : String(status.error);
    return [remark(`${why}\nThe work was given up. Your program is as you left it.`, "fail"), again];
  }
}
