// A line of work in which only the latest job counts.

import type { Engine } from "./engine";
import type { Requests } from "./protocol";

export interface Job {
  /** It rejects once a later job has started, so what follows an `await` of it is never out of date. */
  ask<K extends keyof Requests>(
    ask: K,
    fields: Requests[K][0],
    progress?: (programs: number) => void,
  ): Promise<Requests[K][1]>;
  /** Does more work as a part of this job, even after its first task has ended. */
  also(task: () => Promise<void>): void;
}

export type Status = { is: "idle" | "busy" | "stopped" } | { is: "failed"; error: unknown };

export class Lane {
  status: Status = { is: "idle" };
  private controller = new AbortController();

  constructor(
    private readonly engine: Engine,
    private readonly onChange: () => void,
  ) {}

  /** Ends the job before it, and starts this one after `delay` milliseconds. */
  start(task: (job: Job) => Promise<void>, delay = 0): void {
    this.controller.abort();
    const { signal } = (this.controller = new AbortController());
    let tasks = 0;
    const job: Job = {
      ask: (ask, fields, progress) => this.engine.ask(ask, fields, signal, progress),
      also: (work) => {
        if (signal.aborted) return;
        tasks += 1;
        this.report({ is: "busy" });
        work().then(
          () => {
            if (--tasks === 0 && !signal.aborted) this.report({ is: "idle" });
          },
          (error: unknown) => {
            if (!signal.aborted) this.end({ is: "failed", error });
          },
        );
      },
    };
    job.also(async () => {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      signal.throwIfAborted();
      await task(job);
    });
  }

  stop(): void {
    if (this.status.is === "busy") this.end({ is: "stopped" });
  }

  private end(status: Status): void {
    this.controller.abort();
    this.report(status);
  }

  private report(status: Status): void {
    this.status = status;
    this.onChange();
  }
}
