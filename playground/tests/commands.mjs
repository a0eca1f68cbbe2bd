// The page's results equal the command line's.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { absound, file, FOLDER, programFile, rowsOf } from "./command.mjs";

const { languages, analyses } = JSON.parse(absound("list", "--format", "json"));
const analysesOf = ({ language }) => analyses.filter((it) => it.languages.includes(language)).map((it) => it.name);

const ROOT = new URL("../../corpus/", import.meta.url);
const CORPUS = readdirSync(ROOT)
  .filter((name) => languages.includes(name.split(".").at(-1)))
  .map((name) => ({ name, language: name.split(".").at(-1), source: readFileSync(new URL(name, ROOT), "utf8") }));

const SQUARE = { language: "tip", source: "x = input % 3;\ny = x * x;\n" };

export function commands(test) {
  test("each analysis gives the command's answer for each program of the corpus", async (user) => {
    assert.deepEqual(new Set(CORPUS.map((it) => it.language)), new Set(languages));
    for (const program of CORPUS) {
      const [names, path] = [analysesOf(program), programFile(program)];
      const replies = await user.ask(names.map((analysis) => ({ ask: "worksheet", program, analysis, view: {} })));
      names.forEach((name, index) => {
        assert.equal(replies[index].ok?.text, absound("analyze", path, "-a", name), `${name} on ${program.name}`);
      });
    }
  });

  test("the table on the screen is the command's, for each program of the corpus", async (user) => {
    const turns = ["interval", "live", "reaching", "octagon", "available"];
    for (const [index, { name, language, source }] of CORPUS.entries()) {
      const analysis = language === "lambda" ? "closures" : turns[index % turns.length];
      await user.open({ language, source, analysis });
      const csv = absound("analyze", programFile({ language, source }), "-a", analysis, "--format", "csv");
      assert.deepEqual(await user.table(), rowsOf(csv), name);
    }
  });

  test("each program of the corpus runs and is checked as by the command", async (user) => {
    for (const program of CORPUS) {
      const path = programFile(program);
      const [input, initial] = program.language === "lambda" ? [[], []] : [[5, 3, 0, 2], Array(40).fill(4)];
      const [run, check] = await user.ask([
        { ask: "run", program, show: "output", input: `${input}`, initial: `${initial}`, steps: 500 },
        { ask: "check", program, analyses: analysesOf(program), runs: 20, steps: 500 },
      ]);
      const values = program.language === "while" ? [] : input.map(String);
      const start = initial.length > 0 ? [`--initial=${initial}`] : [];
      assert.equal(run.ok?.text ?? "", absound("run", path, ...values, ...start, "--max-steps=500"), program.name);
      assert.equal(`${path}: ${check.ok?.text}`, absound("check", path, "--runs=20", "--max-steps=500"), program.name);
    }
  });

  test("so do a campaign, a grading, a trace and a page of results", async (user) => {
    const [fuzz, grade, trace, check] = await user.ask([
      { ask: "fuzz", analyses: analyses.map((it) => it.name), programs: 12, seed: 0 },
      { ask: "grade", program: SQUARE, analysis: "live", view: {}, cells: ["{}", "{}", "{x, y}", "{}"] },
      { ask: "run", program: SQUARE, show: "trace", input: "5", initial: "0, 0", steps: 100 },
      { ask: "check", program: SQUARE, analyses: ["sign"] },
    ]);
    const [path, table] = [programFile(SQUARE), file("table.csv", 'point,entry,exit\n1:1,{},{}\n2:1,"{x, y}",{}\n')];
    assert.equal(fuzz.ok.text, absound("fuzz", "--programs", "12"));
    assert.equal(grade.ok.text, absound("grade", path, "-a", "live", "--answer", table));
    assert.equal(trace.ok.text, absound("trace", path, "5", "--initial", "0,0"));
    absound("check", path, "-a", "sign", "--html", "page.html");
    assert.equal(check.ok.page, readFileSync(join(FOLDER, "page.html"), "utf8"));
  });
}
