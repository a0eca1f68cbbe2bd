// Work that does not end or that crashes, and storage that fails.

import assert from "node:assert/strict";

const ENDLESS = "while (1) { x = 1; }";

export function failures(test) {
  test("an endless program is cut at the step limit", async (user) => {
    await user.open({ source: ENDLESS, tab: "run" });
    assert.match(await user.text("#body .fail"), /step/);
  });

  test("long work leaves the page free, and can be stopped", async (user) => {
    await user.follow({ source: ENDLESS, tab: "run", steps: 2 ** 50 });
    await user.page.locator(".cm-content").press("Control+End");
    await user.page.keyboard.insertText(" y = 2;");
    await user.page.locator(".cm-facts span", { hasText: /y ↦|⊥|unreachable/ }).waitFor();
    await user.press("Stop");
    assert.match(await user.text("#message"), /^Stopped/);
    await user.page.waitForFunction(() => window.workers === 1);
    assert.equal(await user.source(), `${ENDLESS} y = 2;`);
    await user.page.getByRole("button", { name: "Start again" }).click();
    await user.page.getByRole("button", { name: "Stop" }).waitFor();
    await user.fill("Program", "output 7;");
    assert.equal(await user.text("#message > *, #body pre"), "7\n");
  });

  test("a panic gives its message, and the page goes on", async (user) => {
    await user.open({ source: "kept = 1;" });
    // No input is known to make the library panic, but the crate does so on a request that it does not know.
    await user.page.evaluate(() => (window.tamper = (request) => request.replace("flowGraphs", "nonsense")));
    await user.append(" more = 2;");
    await user.page.evaluate(() => delete window.tamper);
    assert.match(await user.text("#message"), /absound panicked at [^]*nonsense[^]*as you left it/);
    await user.press("Start again");
    assert.equal(await user.source(), "kept = 1; more = 2;");
    assert.equal((await user.table()).at(-1).at(-1), "[kept ↦ +, more ↦ +]");
    assert.equal(await user.text("#message > *"), "");
  });

  test("a program too deep for the browser's stack gives a message", async (user) => {
    await user.open({ source: `x = ${"(".repeat(1900)}1${")".repeat(1900)};` });
    assert.match(await user.text("#message"), /nests too deeply/);
    await user.fill("Program", "x = 0;");
    assert.equal((await user.table()).at(-1).at(-1), "[x ↦ 0]");
  });

  test.once("storage that is damaged or full gives a message, and the page goes on", async (user) => {
    await user.page.evaluate(() => {
      sessionStorage.setItem("absound-playground/1/settings", '{"source": "rescued = 1;", "analysis": "gone"}');
    });
    await user.reload();
    assert.match(await user.text("#notice"), /could not be read: there is no analysis “gone”/);
    assert.equal(await user.source(), "rescued = 1;");
    await user.page.evaluate(() => {
      window.setItem = Storage.prototype.setItem;
      Storage.prototype.setItem = () => {
        throw new DOMException("full", "QuotaExceededError");
      };
    });
    await user.append(" y = 0;");
    await user.page.evaluate(() => void (Storage.prototype.setItem = window.setItem));
    assert.match(await user.text("#notice"), /does not let the page save/);
    assert.equal((await user.table()).at(-1).at(-1), "[rescued ↦ +, y ↦ 0]");
    await user.choose("Examples", "Shape graphs");
    assert.match(await user.text("#notice"), /does not let the page save/);
  });
}
