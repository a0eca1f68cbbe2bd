// Opens the built page in the Chromium on PATH, from its file or from a server on this machine.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { deflateSync } from "node:zlib";
import { chromium } from "playwright-core";

export const PAGE = new URL("../dist/index.html", import.meta.url);

export function launch() {
  assert.ok(existsSync(PAGE), "build the page first, with `npm run build`");
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? candidates.find((it) => existsSync(it));
  assert.ok(executablePath, "put `chromium` on PATH, or set CHROMIUM to a browser's path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Serves the page from a folder, as a course's site would. */
export async function serve() {
  const page = readFileSync(PAGE);
  const server = createServer((request, response) => {
    if (request.url === "/course/playground/") response.writeHead(200, { "content-type": "text/html" }).end(page);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}/course/playground/`;
}

/** A link as docs/playground.md describes it, made without the page's code. */
export function link(settings) {
  return `#1.${deflateSync(JSON.stringify(settings)).toString("base64url")}`;
}

/** Runs in the page before its own script. It keeps what a worker needs, and lets a test change a request. */
function watchWorkers() {
  window.Worker = class extends Worker {
    constructor(url) {
      super((window.workerUrl = url));
      window.workers = (window.workers ?? 0) + 1;
    }
    postMessage(message) {
      window.workerModule ??= message.module;
      super.postMessage(message.request && window.tamper ? { request: window.tamper(message.request) } : message);
    }
    terminate() {
      window.workers -= 1;
      super.terminate();
    }
  };
}

/** One user's browser tab. */
export class Visitor {
  /** Errors in the page, and whatever it asked for beyond itself. */
  faults = [];

  static async arrive(browser, address, options = {}) {
    const visitor = new Visitor();
    const context = await browser.newContext({ viewport: { width: 1440, height: 860 }, ...options });
    context.setDefaultTimeout(60_000);
    await context.addInitScript(watchWorkers);
    const page = await context.newPage();
    page.on("pageerror", (error) => visitor.faults.push(error.stack));
    page.on("console", (it) => it.type() === "error" && visitor.faults.push(it.text()));
    page.on(
      "request",
      (it) => it.url().startsWith(address) || /^(blob|data):/.test(it.url()) || visitor.faults.push(it.url()),
    );
    return Object.assign(visitor, { page, address });
  }

  /** Loads the page afresh. */
  async load(hash = "") {
    await this.page.goto("about:blank");
    await this.page.goto(this.address + hash);
    await this.settled();
  }

  async reload() {
    await this.page.reload();
    await this.settled();
  }

  /** Follows a link in the open page, which is much quicker than to load it. */
  async follow(settings) {
    await this.page.evaluate((hash) => void (location.hash = hash), link({ source: "", ...settings }));
    const isOpen = (expected) => {
      const saved = JSON.parse(sessionStorage.getItem("absound-playground/1/settings"));
      return (
        location.hash === "" &&
        Object.entries(expected).every(([key, it]) => JSON.stringify(saved[key]) === JSON.stringify(it))
      );
    };
    await this.page.waitForFunction(isOpen, { source: "", tab: "answer", options: {}, ...settings }, { polling: 5 });
  }

  async open(settings) {
    await this.follow(settings);
    await this.settled();
  }

  settled() {
    return this.page.waitForFunction(() => document.getElementById("results")?.ariaBusy === "false", null, {
      polling: 5,
    });
  }

  async choose(label, value) {
    await this.page.getByLabel(label, { exact: true }).selectOption(value);
    await this.settled();
  }

  async fill(label, text) {
    await this.page.getByLabel(label, { exact: true }).fill(text);
    await this.settled();
  }

  async press(name, role = "button") {
    await this.page.getByRole(role, { name, exact: true }).click();
    await this.settled();
  }

  /** Types at the end of the program. */
  async append(text) {
    await this.page.locator(".cm-content").press("Control+End");
    await this.page.keyboard.insertText(text);
    await this.settled();
  }

  async source() {
    return (await this.texts(".cm-line")).join("\n");
  }

  /** Selectors also reach into the library's markup. */
  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  async text(selector) {
    return (await this.texts(selector)).join("\n");
  }

  /** The table that is shown, with its heading. */
  table() {
    return this.page.$$eval("#body tr", (rows) => rows.map((row) => [...row.cells].map((it) => it.textContent)));
  }

  /** The points whose nodes have this mark. */
  nodes(mark) {
    return this.page.locator(`rect.${mark}`).evaluateAll((nodes) => nodes.map((it) => it.dataset.point));
  }

  /** The replies of a worker of the page to these requests. */
  ask(requests) {
    return this.page.evaluate(async (requests) => {
      if (window.spare === undefined)
        (window.spare = new Worker(window.workerUrl)).postMessage({ module: window.workerModule });
      const worker = window.spare;
      const replies = [];
      for (const request of requests) {
        worker.postMessage({ request: JSON.stringify(request) });
        replies.push(
          await new Promise((resolve) => (worker.onmessage = ({ data }) => "progress" in data || resolve(data))),
        );
      }
      return replies;
    }, requests);
  }
}
