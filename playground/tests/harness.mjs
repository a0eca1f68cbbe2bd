// Runs, checks, gaps and known faults.

import assert from "node:assert/strict";
import { absound, programFile } from "./command.mjs";

const SQUARE = "x = input % 3;\ny = x * x;\n";

export function harness(test) {
  test("a program is run, and traced", async (user) => {
    await user.open({ source: "main(a) { output a * input; return 1 / a; }", tab: "run" });
    await user.fill("Inputs", "99999999999, 99999999999");
    assert.equal(await user.text("#body pre"), "9999999999800000000001\n0\n");
    await user.fill("Inputs", "0 5");
    assert.match(await user.text("#body .fail"), /division by zero/);
    await user.fill("Inputs", "five");
    assert.match(await user.text("#message"), /five/);

    const program = { language: "while", source: "y := x + z" };
    await user.open({ ...program, tab: "run", initial: "z = 2, x=40" });
    assert.equal(await user.text("#body pre"), "x = 40\ny = 42\nz = 2\n");
    await user.choose("Show", "derivation");
    assert.equal(await user.text("#body pre"), absound("trace", programFile(program), "--rules", "--initial=40,0,2"));
    await user.fill("Start values", "w=1");
    assert.match(await user.text("#message"), /no global variable w/);
  });

  test("a sound analysis passes its check, and an unsound one is shown with its run", async (user) => {
    await user.open({ source: SQUARE, analysis: "interval", tab: "check" });
    assert.match(await user.text(".report h1"), /^✓ pass/);
    await user.choose("Analysis", "mutant:mul-two-corners");
    assert.match(await user.text(".report h1"), /^✗ fail: 1 finding/);
    assert.match(await user.text(".report .note"), /unsound at exit of 2:1.*y ↦ \[4, 4\]/);
    assert.match(await user.text(".report .step.fail"), /y = x \* x/);
  });

  test.once("an analysis is checked on generated programs, and against its laws", async (user) => {
    await user.open({ analysis: "live", tab: "check", scope: "generated", programs: 5, seed: 3 });
    assert.equal(await user.text(".printed pre"), absound("fuzz", "-a", "live", "--programs", "5", "--seed", "3"));
    await user.choose("Check against", "laws");
    assert.equal(await user.text(".printed pre"), absound("laws", "live"));
  });

  test("a gap is shown with its cause", async (user) => {
    const source = "a = input % 4;\nb = a - a;";
    await user.open({ source, analysis: "interval", tab: "gaps" });
    assert.match(await user.text(".report .note"), /gap: b at the exit of 2:1.*\[-6, 6\].*\[0, 0\].*lost-relation/);
    assert.equal(await user.text(".printed pre"), absound("gaps", programFile({ source }), "-a", "interval"));
  });

  test("a known fault is found, shrunk step by step, and opened in the editor", async (user) => {
    await user.open({ tab: "faults", mutant: "mutant:sign-mul-top" });
    await user.choose("Known fault", "mutant:mul-two-corners");
    const [{ cases }] = JSON.parse(absound("mutants", "mul-two-corners", "--format", "json")).mutants;
    assert.match(await user.text("#body .remark"), new RegExp(`program number ${cases} `));
    await user.page.locator(".now", { hasText: /^Step/ }).waitFor();
    await user.press("First step");
    const generated = await user.text(".shrinking");
    await user.press("Last step");
    const smallest = await user.text(".shrinking");
    assert.ok(smallest.length * 4 < generated.length);
    const printed = absound("fuzz", "-a", "mutant:mul-two-corners", "--out", "found").replace(/^ {2}replay.*\n/m, "");
    assert.equal(await user.text(".printed pre"), printed);
    assert.ok(printed.includes(`| ${smallest}`));
    await user.press("Open the smallest program in the editor");
    assert.equal(await user.source(), smallest);
  });

  test.once("a fault that no program shows is found by a law", async (user) => {
    await user.open({ tab: "faults", mutant: "mutant:sign-plus-bottom" });
    assert.match(await user.text("#body"), /300 generated programs did not show the fault.*law monotone \+ failed.*⊥/);
  });
}
