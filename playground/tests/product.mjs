// What is handed out: the built page with its examples, and the page of `--html`.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { PAGE } from "./browser.mjs";
import { absound, FOLDER, programFile } from "./command.mjs";

export function product(test) {
  test("the download is under 2 MB compressed, with the licences of its parts", () => {
    const files = readdirSync(new URL(".", PAGE)).map((name) => readFileSync(new URL(name, PAGE)));
    assert.ok(gzipSync(Buffer.concat(files)).length < 2_000_000);
    const licences = readFileSync(new URL("LICENSES.txt", PAGE), "utf8");
    for (const name of ["absound", "num-bigint", "@codemirror/view"])
      assert.match(licences, RegExp(`^==== .*${name}`, "m"));
  });

  test("the module needs no clock, file or thread", async ({ page }) => {
    const imports = await page.evaluate(async () =>
      WebAssembly.Module.imports(await WebAssembly.compile(window.workerModule)),
    );
    assert.deepEqual(imports.map((it) => `${it.module}.${it.name}`).sort(), [
      "page.panicked",
      "page.progress",
      "page.reply",
    ]);
  });

  test("each example opens with a result and no warning, and runs to its end", async (user) => {
    const titles = await user.texts("[aria-label=Examples] optgroup:not([label^=Your]) option");
    assert.ok(titles.length >= 20);
    for (const title of titles) {
      await user.choose("Examples", title);
      assert.equal(await user.text("#problems > *, #message > *, #body .remark.fail"), "", title);
      assert.ok((await user.page.locator("#body :is(table, .stepper, .report, pre:not(.remark))").count()) > 0, title);
      await user.page.locator("#tab-run").dispatchEvent("click");
      await user.settled();
      assert.match(await user.text("#body .remark"), /ended normally/, title);
    }
  });

  test("the page of `--html` opens in a browser, and a comment in it stays a comment", async (user) => {
    const comment = '// </script><script>document.title = "ran"</script>';
    const path = programFile({ source: `x = input % 3; ${comment}\ny = x * x;\n` });
    const printed = absound("check", path, "-a", "mutant:mul-two-corners", "--input=0", "--html", "finding.html");
    assert.match(printed, /fail: 1 finding/);
    const page = await user.page.context().newPage();
    await page.goto(pathToFileURL(join(FOLDER, "finding.html")).href);
    assert.equal(await page.title(), "absound check: fail: 1 finding");
    const text = await page.locator("body").textContent();
    for (const phrase of ["✗ unsound at exit of 2:1", "y\u00a0↦\u00a0[4, 4]", "The witness run (2 steps)", comment]) {
      assert.ok(text.includes(phrase), phrase);
    }
    assert.equal(await page.locator("rect.marked").count(), 1);
    assert.equal(await page.locator("script").count(), 0);
    await page.close();
  });
}
