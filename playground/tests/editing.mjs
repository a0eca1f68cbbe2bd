// The editor, and the choice of language, analysis and options.

import assert from "node:assert/strict";
import { absound } from "./command.mjs";

export function editing(test) {
  test("a first visit shows an example with its answer", async (user) => {
    assert.match(await user.source(), /while \(v < 40\)/);
    assert.match((await user.table()).at(-1).at(-1), /v ↦ \[0, 2\]/);
  });

  test("the answer follows the typing", async (user) => {
    await user.open({ source: "x = 2;", analysis: "constant" });
    await user.page.locator(".cm-content").press("Control+End");
    await user.page.keyboard.type("\ny = x * 21;");
    await user.settled();
    assert.equal((await user.table()).at(-1).at(-1), "[x ↦ 2, y ↦ 42]");
  });

  test("an error is underlined in its place, and goes when it is mended", async (user) => {
    await user.open({ source: "x = 1;" });
    await user.append("\n/* ⊤ 😀 */ y = x $ 2;");
    assert.equal(await user.text(".cm-lintRange-error"), "$");
    assert.match(await user.text("#problems"), /^Error in line 2 /);
    assert.match(await user.text("#message"), /program\.tip:2:17/);
    await user.page.locator("#problems button").click();
    await user.page.keyboard.press("Delete");
    await user.page.keyboard.type("+");
    await user.settled();
    assert.equal(await user.text(".cm-lintRange-error, #problems button, #message > *"), "");
    assert.equal((await user.table()).at(-1).at(-1), "[x ↦ +, y ↦ +]");
  });

  test("a warning is shown beside an answer", async (user) => {
    await user.open({ source: "count = 1;\noutput cuont + count;" });
    assert.equal(await user.text(".cm-lintRange-warning"), "cuont");
    assert.equal((await user.table()).length, 3);
  });

  test("each language is highlighted and analysed", async (user) => {
    for (const [language, source, keywords, answer] of [
      ["tip", "output 1; // skip", ["output"], /output 1/],
      ["while", "if x > 0 then skip else x := 1", ["if", "then", "skip", "else"], /x := 1/],
      ["lambda", "(λf. f) (λy. y)", ["λ", ".", "λ", "."], /λy/],
      ["c", "int main(void) { int n = 3; return n; }", ["int", "void", "int", "return"], /n ↦ \+/],
    ]) {
      await user.open({ source: "// mine" });
      await user.choose("Language", language);
      assert.equal(await user.source(), "// mine");
      await user.fill("Program", source);
      assert.deepEqual(await user.texts(".token-keyword"), keywords);
      assert.match((await user.table()).flat().join(" "), answer);
    }
  });

  test.once("the menus list what the command lists", async (user) => {
    const { languages, analyses, mutants } = JSON.parse(absound("list", "--format", "json"));
    const values = (label) =>
      user.page.getByLabel(label, { exact: true }).evaluate((menu) => [...menu.options].map((it) => it.value));
    await user.open({ source: "x = 1;", analysis: "interval" });
    assert.deepEqual(await values("Language"), languages);
    const fitting = [...analyses, ...mutants].filter((it) => it.languages.includes("tip"));
    assert.deepEqual(
      await values("Analysis"),
      fitting.map((it) => it.name),
    );
    for (const option of analyses.find((it) => it.name === "interval").options) {
      assert.deepEqual(await values(option.key), ["", ...option.values]);
    }
  });

  test("an option changes the answer, with a word or with a number", async (user) => {
    await user.open({ source: "i = 0;\nwhile (i < 9) i = i + 1;\noutput i;", analysis: "sign" });
    const last = async () => (await user.table()).at(-1).at(-1);
    await user.choose("Analysis", "interval");
    await user.choose("widen", "plain");
    assert.equal(await last(), "[i ↦ [9, 9]]");
    await user.choose("narrow", "N");
    await user.fill("N of narrow", "0");
    assert.match(await last(), /^\[i ↦ \[9, \+?∞/);
    await user.choose("Analysis", "live");
    await user.press("Kill and gen sets", "checkbox");
    assert.deepEqual((await user.table())[0].slice(2, 4), ["kill", "gen"]);
  });

  test("an example replaces the program, which can be had back", async (user) => {
    await user.open({ source: "mine = 1;" });
    await user.choose("Examples", "Shape graphs");
    assert.equal(await user.page.getByLabel("Language").inputValue(), "while");
    await user.choose("Examples", { label: "mine = 1; (sign)" });
    assert.equal(await user.source(), "mine = 1;");
  });
}
