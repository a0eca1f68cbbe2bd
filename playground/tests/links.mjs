// Links: what they hold, and what a bad one does.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { link } from "./browser.mjs";

const SAMPLE = JSON.parse(readFileSync(new URL("samples/link-1.json", import.meta.url), "utf8"));
const MARKUP = `</text></svg></script><img src=x onerror=document.title=1><b id=injected>`;

async function shared(user) {
  await user.press("Share");
  await user.page.locator("dialog input").first().waitFor();
  const links = await user.page.locator("dialog input").evaluateAll((all) => all.map((it) => it.value));
  await user.press("Close");
  return links;
}

async function go(user, hash) {
  await user.page.evaluate((hash) => void (location.hash = hash), hash);
}

export function links(test) {
  test("a link of the first version opens, and is shared with every setting", async (user) => {
    await user.load(SAMPLE.link);
    assert.equal(await user.source(), SAMPLE.settings.source);
    assert.equal(await user.page.getByLabel("N of narrow").inputValue(), "3");
    assert.match(await user.text("#body pre"), /write i = 4/);
    assert.equal(user.page.url(), user.address);
    const [plain, exercise] = await shared(user);
    assert.ok(plain.startsWith(`${user.address}#1.`));
    const held = JSON.parse(inflateSync(Buffer.from(plain.split("#1.")[1], "base64url")));
    assert.deepEqual({ genKill: false, ...held }, SAMPLE.settings);

    await user.open({ source: "other = 1;" });
    await go(user, new URL(exercise).hash);
    await user.page.locator(".cell input").first().waitFor();
    assert.equal(await user.source(), SAMPLE.settings.source);
  });

  test("text from a link stays text", async (user) => {
    // A string is a part of its statement, and so reaches tables, graphs, steps and reports.
    const short = "<b id=injected>";
    const source = `print "${short}";\nx := 1 // ${MARKUP}`;
    const isText = async (selector, text) => {
      assert.ok((await user.text(selector)).includes(text), selector);
      assert.equal(await user.page.locator("#injected, img:not(.cm-widgetBuffer)").count(), 0);
    };
    for (const [tab, selector, text] of [
      ["answer", "#body th", short],
      ["equations", ".flow svg text", short],
      ["solver", "#body th", short],
      ["exercise", "#body th", short],
      ["check", ".report code", MARKUP],
      ["gaps", ".report code", MARKUP],
    ]) {
      await user.open({ language: "while", source, tab });
      await isText(selector, text);
    }
    await user.open({ source: MARKUP, tab: "run", input: MARKUP });
    await isText("#message", "<img src=x");
    await isText("optgroup[label^=Your]", short);
    await go(user, link({ source: "", analysis: MARKUP }));
    await user.page.locator(".notice.fail").waitFor();
    await isText("#notice", MARKUP);
    assert.equal(await user.page.title(), "absound playground");
  });

  test("a damaged link gives a message, and the user's text is kept", async (user) => {
    await user.open({ source: "precious = 1;" });
    const good = link({ source: "x = 1; y = 2; z = 3;" });
    for (const [hash, why] of [
      [good.slice(0, -4), /damaged or cut short/],
      [good.slice(0, 12) + (good[12] === "A" ? "B" : "A") + good.slice(13), /damaged or cut short/],
      ["#1.%%%", /damaged or cut short/],
      [link({ source: " ".repeat(1 << 21) }), /damaged/],
      [good.replace("#1", "#2"), /another version/],
      [link([]), /holds no program/],
      [link({ source: "", seed: -1 }), /“seed” is not valid/],
      [link({ source: "", analysis: "shape" }), /“shape” does not take the language “tip”/],
      [link({ source: "", language: "cobol" }), /no language “cobol”/],
      [link({ source: "", analysis: "interval", options: { widen: "never" } }), /no option “widen=never”/],
    ]) {
      await go(user, hash);
      await user.page.locator(".notice", { hasText: why }).waitFor();
      await user.page.getByRole("button", { name: "Dismiss" }).dispatchEvent("click");
    }
    await user.load(good.slice(0, -4));
    assert.match(await user.text("#notice"), /damaged or cut short/);
    assert.equal(await user.source(), "precious = 1;");
    assert.equal((await user.table()).at(-1).at(-1), "[precious ↦ +]");
  });
}
