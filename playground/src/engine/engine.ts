// The library in a worker, which is replaced when it crashes or will not stop.

import type { FromWorker, Requests, ToWorker } from "./protocol";

/** The bundled `worker.ts`. A page on disk may load no script from another file, so the build puts it here. */
declare const WORKER_SCRIPT: string;

/** Most requests end within this many milliseconds, and waiting is cheaper than a new worker. */
const GRACE = 150;

/** The library has said why it gives no result. */
export class Refusal extends Error {}

type Progress = (programs: number) => void;

let script: string | undefined;

export class Engine {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly module: ArrayBuffer) {}

  /** Requests are answered in order. It rejects once `signal` is aborted, whatever the reply. */
  async ask<K extends keyof Requests>(
    ask: K,
    fields: Requests[K][0],
    signal: AbortSignal,
    progress?: Progress,
  ): Promise<Requests[K][1]> {
    // JSON would keep half a surrogate pair, which is no Rust string.
    const request = JSON.stringify({ ask, ...fields }, (_, value: unknown) =>
      typeof value === "string" ? value.toWellFormed() : value,
    );
    const reply = this.queue.then(() => this.send(request, signal, progress));
    this.queue = reply.catch(() => undefined);
    const result = await reply;
    signal.throwIfAborted();
    return result as Requests[K][1];
  }

  private spawn(): Worker {
    script ??= URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
    const worker = new Worker(script);
    worker.postMessage({ module: this.module } satisfies ToWorker);
    return worker;
  }

  private send(request: string, signal: AbortSignal, progress?: Progress): Promise<unknown> {
    signal.throwIfAborted();
    const worker = (this.worker ??= this.spawn());
    let timer: number | undefined;
    let onAbort: () => void;
    return new Promise((resolve, reject) => {
      const discard = (why: string): void => {
        worker.onmessage = null;
        worker.terminate();
        this.worker = undefined;
        reject(new Error(why));
      };
      onAbort = (): void => void (timer = window.setTimeout(() => discard("It was stopped."), GRACE));
      signal.addEventListener("abort", onAbort);
      worker.onerror = (event): void => discard(event.message || "The browser would not start a worker.");
      worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
        if ("ok" in data) resolve(data.ok);
        else if ("refused" in data) reject(new Refusal(data.refused));
        else if ("crashed" in data) discard(data.crashed);
        else if (!signal.aborted) progress?.(data.progress);
      };
      worker.postMessage({ request } satisfies ToWorker);
    }).finally(() => {
      signal.removeEventListener("abort", onAbort);
      clearTimeout(timer);
    });
  }
}
