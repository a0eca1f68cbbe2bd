// The blank table, its marks, and work that is kept.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { link, Visitor } from "./browser.mjs";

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

  test.once("a table follows its program's layout, and belongs to no other program", async (user) => {
    const exercise = { analysis: "reaching", tab: "exercise" };
    await user.open({ ...exercise, source: "if (input) { w=1; } output 2;" });
    await fields(user).nth(3).fill("{w@1:14}");
    await user.open({ ...exercise, source: "/* é */\nif (input) {\n  w = 1;\n}\noutput 2;" });
    await user.choose("solver", "naive");
    await user.press("Mark my table");
    assert.equal((await cells(user))[3], "{w@3:3}");
    assert.match(await user.text(".score"), /^1 of 6/);
    await user.open({ ...exercise, source: "if (input) { w=1; output 2; }" });
    assert.deepEqual(await cells(user), Array(6).fill(""));
  });

  test.once("two tabs keep each other's cells and programs", async (user) => {
    await user.open({ ...LIVE, source: "shared = 1;" });
    const other = Object.assign(new Visitor(), { page: await user.page.context().newPage(), address: user.address });
    await other.load();
    await fields(user).first().fill("{one}");
    await fields(other).last().fill("{two}");
    await user.reload();
    assert.deepEqual(await cells(user), ["{one}", "{two}"]);
    await other.append(" theirs = 2;");
    await other.page.close();
    await user.press("Run", "tab");
    assert.match(await user.text("optgroup[label^=Your] option"), /theirs = 2/);
  });

  test.once("the menus say which rules a table is marked by, and what is given earns no mark", async (user) => {
    await user.open({ source: "t = input; if (t > 0) { output t; }", tab: "exercise" });
    await write(user, Array(6).fill("[t ↦ ⊤]"));
    await user.press("Mark my table");
    assert.match(await user.text(".score"), /^6 of 6 cells right, by the book's rules/);
    for (const options of [{ rules: "default" }, { rules: "book", branches: "on" }]) {
      for (const [key, value] of Object.entries(options)) await user.choose(key, value);
      await write(user, Array(await fields(user).count()).fill("[t ↦ ⊤]"));
      await user.press("Mark my table");
      assert.match(await user.text(".cell.gap"), /imprecise/);
    }
    await user.open({ ...LIVE, source: "given = 1;", genKill: true });
    await user.press("Mark my table");
    assert.match(await user.text(".score"), /^0 of 2/);
  });

  test.once("an undo takes back a symbol, and does not bring back another program", async (user) => {
    await user.open({ language: "while", source: "before := 1" });
    await user.open({ source: "undone = 1;", tab: "exercise" });
    await fields(user).first().pressSequentially("ab\\top");
    await user.page.keyboard.press("Control+z");
    assert.ok("ab\\top".startsWith((await cells(user))[0]));
    await user.page.locator(".cm-content").press("Control+z");
    assert.equal(await user.source(), "undone = 1;");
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
