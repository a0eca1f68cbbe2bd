// The answer, the graphs, the equations and the solver's steps.

import assert from "node:assert/strict";
import { absound, programFile } from "./command.mjs";

const LOOP = { language: "while", source: "y := 1;\nwhile x > 0 do\n  x := x - y;\nz := x", analysis: "live" };

export function answers(test) {
  test("the answer stands beside the source and the flow graph", async (user) => {
    await user.open(LOOP);
    assert.deepEqual(await user.texts(".cm-facts span"), ["{x, y}", "{x, y}", "{x, y}", "∅"]);
    await user.choose("Beside each line:", "entry");
    assert.deepEqual(await user.texts(".cm-facts span"), ["{x}", "{x, y}", "{x, y}", "{x}"]);
    assert.deepEqual(await user.texts(".flow rect + text"), ["1 y := 1", "2 x > 0", "3 x := x - y", "4 z := x", "end"]);
    await user.page.locator("rect[data-point='3']").click();
    assert.equal(await user.text(".cm-marked"), "  x := x - y;");
    assert.deepEqual(await user.texts("tr.current th"), ["3", "x := x - y"]);
    await user.page.locator(".cm-content").press("Control+End");
    assert.deepEqual(await user.nodes("current"), ["4"]);
  });

  test("what the analysis warns of is shown with its answer", async (user) => {
    await user.open({ source: "p = null;\noutput *p;", analysis: "null" });
    assert.match(await user.text("#body .remark"), /may be null[^]*2 \| output \*p;/);
  });

  test("the equations are those of the command", async (user) => {
    await user.open({ ...LOOP, tab: "equations" });
    const printed = absound("analyze", programFile(LOOP), "-a", "live", "--equations").split("\n\n")[0];
    assert.match(printed, /∪/);
    assert.equal(await user.text(".lines li"), printed);
  });

  test("the solver steps forward and back, with the changed node and the worklist marked", async (user) => {
    await user.open({ ...LOOP, tab: "solver" });
    const printed = absound("analyze", programFile(LOOP), "-a", "live", "--steps");
    const steps = [...printed.matchAll(/(entry|exit) of (\d) +(\{.*?\}) +waiting: (?:\{(.*)\}|∅)/g)];
    assert.ok(steps.length > 4 && steps.some((it) => it[4]));
    const isAt = async ([, side, at, fact, waiting = ""]) => {
      const points = waiting.split(", ").filter(Boolean);
      assert.equal(await user.text(".change"), `The ${side} of ${at} becomes ${fact}`);
      assert.equal(await user.text("#body mark"), fact);
      assert.deepEqual(await user.nodes("current"), [at]);
      assert.deepEqual(await user.texts(".chip"), points);
      assert.deepEqual(await user.nodes("waiting"), points.toSorted());
    };
    for (const step of steps.slice(0, 3)) {
      await user.press("Forward ›");
      await isAt(step);
    }
    await user.press("‹ Back");
    await isAt(steps[1]);
    await user.press("Last step");
    await isAt(steps.at(-1));
    await user.press("First step");
    assert.deepEqual(await user.nodes("current"), []);
  });

  test("unification is stepped too, and a chain that does not end shows its first steps", async (user) => {
    await user.open({ source: "p = alloc 1;", analysis: "types", tab: "solver" });
    await user.press("Forward ›");
    assert.match(await user.text("li.current"), /^unify /);
    const source = "i = 0; while (input) i = i + 1;";
    await user.open({ source, analysis: "interval", options: { widen: "none" }, tab: "solver" });
    await user.press("Last step");
    assert.match(await user.text("#body .remark"), /without widening/);
    assert.match(await user.text("#body table"), /i ↦ \[0, [1-9]\]/);
  });

  test("points-to graphs are drawn, for the program or for a point", async (user) => {
    const boxes = async () => (await user.texts(".heaps rect + text")).sort();
    await user.open({ source: "p = &a;\np = &b;", analysis: "andersen" });
    assert.deepEqual(await boxes(), ["main.a", "main.b", "main.p"]);
    assert.equal(await user.page.locator(".heaps path[marker-end]").count(), 2);
    await user.choose("Analysis", "flow-points-to");
    await user.choose("At the point", "1:1");
    assert.deepEqual(await boxes(), ["main.a", "main.p"]);
  });

  test("shape graphs are drawn, with their summary", async (user) => {
    await user.choose("Examples", "Shape graphs");
    await user.choose("At the point", "7");
    assert.ok((await user.texts(".heaps figcaption")).includes("exit of 7"));
    assert.ok((await user.texts(".heaps text")).includes("next"));
    assert.ok((await user.page.locator(".heaps rect.many").count()) > 0);
  });
}
