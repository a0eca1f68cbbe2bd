// The blank table, its marks, and work that is kept.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { link } from "./browser.mjs";

const LIVE = { source: "x = input;\ny = x;\noutput y;", analysis: "live", tab: "exercise" };

const fields = (user) => user.page.locator(".cell input");
const cells = (user) => fields(user).evaluateAll((all) => all.map((it) => it.value));

async function write(user, texts) {
  for (const [index, text] of texts.entries()) await fields(user).nth(index).fill(text);
}

export function exercises(test) {
  test("symbols are typed, or written by their buttons", async (user) => {
    await user.open({ source: "x = input;", tab: "exercise" });
    await fields(user).first().pressSequentially("\\top\\bot\\empty[x |-> \\infty]");
    await user.page.keyboard.press("Enter");
    await user.page.keyboard.type("[]");
    await user.page.keyboard.press("ArrowLeft");
    for (const name of ["top", "bottom", "empty set"]) await user.press(`Insert ${name}`);
    assert.deepEqual(await cells(user), ["⊤⊥∅[x ↦ ∞]", "[⊤⊥∅]"]);
  });

  test("marks appear in the cells, and an unsound cell shows the run that refutes it", async (user) => {
    await user.open(LIVE);
    await write(user, ["∅", "{x, y}", "{}", "{y}", "{nobody}"]);
    await user.press("Mark my table");
    const marks = (await user.texts(".badge")).map((it) => it.split(/[ ,]/)[1]);
    assert.deepEqual(marks, ["right", "imprecise", "unsound", "right", "different", "missing"]);
    assert.match(await user.text(".score"), /^2 of 6 cells right/);
    assert.match(await user.text(".explanation p"), /^The entry of 2:1: This run of the program refutes it/);
    assert.match(await user.text(".refutation dl"), /input.*claimed.*observed.*x/);
    assert.match(await user.text(".refutation .step.fail"), /2:1 y = x/);
    await user.page.getByRole("button", { name: /different/ }).click();
    assert.match(await user.text(".explanation"), /nobody.*Show the right answer\{y\}/);
    await fields(user).nth(2).fill("{x}");
    assert.equal((await user.texts(".badge")).length, 5);
  });

  test("work survives a reload, and a change of layout in the program", async (user) => {
    await user.open({ ...LIVE, source: LIVE.source.replaceAll("y", "z") });
    await write(user, ["∅", "{x}", "{x}", "{z}", "{z}", "∅"]);
    await user.press("Mark my table");
    await user.append(" // mine");
    await user.reload();
    assert.match(await user.source(), /output z; \/\/ mine$/);
    assert.deepEqual(await cells(user), ["∅", "{x}", "{x}", "{z}", "{z}", "∅"]);
    assert.match(await user.text(".score"), /^6 of 6 cells right/);
    user.page.once("dialog", (it) => it.accept());
    await user.press("Clear");
    assert.deepEqual(await cells(user), Array(6).fill(""));
  });

  test.once("every kind of table can be filled in and marked right", async (user) => {
    const calls = "id(v) { return v; }\nmain() { var p, f; f = id; p = f(alloc 1); return id(0); }";
    for (const settings of [
      { source: "var a; a = 1; output a;", analysis: "live", options: { rules: "book" } },
      { language: "while", source: "a := 1; b := a", analysis: "reaching", options: { rules: "book" }, genKill: true },
      { language: "while", source: "a := 1; b := a", analysis: "chains" },
      { source: "f(v) { return v; }\nmain() { return f(1) + f(0); }", contexts: true },
      { source: "p = alloc 1;", analysis: "types" },
      { source: calls, analysis: "calls" },
      { source: calls, analysis: "andersen" },
    ]) {
      await user.open(settings);
      const answer = await user.texts("#body td");
      await user.press("Exercise", "tab");
      await write(user, answer);
      await user.press("Mark my table");
      assert.deepEqual(await user.texts(".badge"), Array(answer.length).fill("✓ right"), JSON.stringify(settings));
    }
  });

  test.once("work that the first version stored still opens", async (user) => {
    const stored = JSON.parse(readFileSync(new URL("samples/storage-1.json", import.meta.url), "utf8"));
    await user.page.evaluate((stored) => {
      sessionStorage.clear();
      for (const [key, value] of Object.entries(stored)) localStorage.setItem(key, JSON.stringify(value));
    }, stored);
    await user.reload();
    assert.equal(await user.source(), "kept = input;\noutput kept;");
    assert.deepEqual(await cells(user), ["∅", "{kept}", "{kept}", ""]);
    assert.match(await user.text(".score"), /^3 of 4/);
    assert.deepEqual(await user.texts("optgroup[label^=Your] option"), ["old := 1 (reaching)"]);
    assert.equal(await user.page.getByLabel("Theme").inputValue(), "dark");
    await user.choose("Theme", "system");
  });

  test("an exercise link opens on the blank table, and shows no answer", async (user) => {
    await user.load(link({ source: "secret = 6 * 7;", analysis: "constant", tab: "exercise" }));
    assert.deepEqual(await cells(user), ["", ""]);
    assert.doesNotMatch(await user.text("main"), /42/);
  });
}
