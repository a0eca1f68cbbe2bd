// Measures the size of the page, the time to its first answer, and the time from an edit to a new answer.
// With `--quick` it measures each only once, to see that it works.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { launch, PAGE, serve, Visitor } from "./browser.mjs";

const [LOADS, EDITS, EXAMPLES] = process.argv.includes("--quick") ? [1, 1, 1] : [7, 9, Infinity];

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];
const summary = (times) => `median ${Math.round(median(times))} ms, slowest ${Math.round(Math.max(...times))} ms`;

/** Runs in the page. `answered()` gives the time at which the next results have been painted. */
function timeAnswers() {
  window.answered = () =>
    new Promise((resolve) => {
      const observer = new MutationObserver(() => {
        if (document.getElementById("results").ariaBusy !== "false") return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
      });
      observer.observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
    });
  window.firstAnswer = window.answered();
}

async function visit(address) {
  const browser = await launch();
  const user = await Visitor.arrive(browser, address);
  await user.page.addInitScript(timeAnswers);
  await user.load();
  return [browser, user];
}

const page = readFileSync(PAGE);
console.log(`size: ${page.length} bytes, and ${gzipSync(page).length} with gzip`);

for (const [name, address] of Object.entries({ file: PAGE.href, HTTP: await serve() })) {
  const times = [];
  for (let load = 0; load < LOADS; load++) {
    const [browser, user] = await visit(address);
    times.push(await user.page.evaluate(() => window.firstAnswer));
    await browser.close();
  }
  console.log(`first answer, in a new browser, by ${name}: ${summary(times)}`);
}

const [browser, user] = await visit(PAGE.href);
const all = [];
const titles = await user.texts("[aria-label=Examples] optgroup:not([label^=Your]) option");
for (const title of titles.slice(0, EXAMPLES)) {
  await user.choose("Examples", title);
  await user.press("Answer", "tab");
  await user.page.locator(".cm-content").press("Control+End");
  const times = [];
  for (let edit = 0; edit < EDITS; edit++) {
    const timed = async () => {
      const [start, end] = [performance.now(), window.answered()];
      document.execCommand("insertText", false, " ");
      return (await end) - start;
    };
    times.push(await user.page.evaluate(timed));
  }
  console.log(`  ${title}: ${summary(times)}`);
  all.push(...times);
}
console.log(`new answer, over ${all.length} edits: ${summary(all)}`);
await browser.close();
