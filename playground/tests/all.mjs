// The whole suite, in one browser. What a user does is tested twice: on the page as a file, and over HTTP.

import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { launch, PAGE, serve, Visitor } from "./browser.mjs";
import { access } from "./access.mjs";
import { answers } from "./answers.mjs";
import { commands } from "./commands.mjs";
import { editing } from "./editing.mjs";
import { exercises } from "./exercises.mjs";
import { failures } from "./failures.mjs";
import { harness } from "./harness.mjs";
import { links } from "./links.mjs";
import { product } from "./product.mjs";

const browser = await launch();
after(() => browser.close());

/** To load the page costs more than most tests do, so the tests of a suite share one visitor. */
function suite(title, address, options, groups) {
  describe(title, () => {
    let visitor;
    const check = (name, body) =>
      test(name, async () => {
        if (visitor === undefined) await (visitor = await Visitor.arrive(browser, address, options)).load();
        await body(visitor);
        assert.deepEqual(visitor.faults.splice(0), [], "the page has no errors, and fetches nothing");
      });
    // What cannot depend on where the page came from, and adds only breadth, is tested on the file alone.
    check.once = address === PAGE.href ? check : () => {};
    for (const group of groups) group(check);
    after(() => visitor?.page.context().close());
  });
}

/** Nobody looks at the pixels, and without a GPU they are costly. */
const COARSE = { deviceScaleFactor: 0.5 };
const USES = [editing, answers, exercises, harness, links, failures, access];
suite("from a file, with no network", PAGE.href, { ...COARSE, offline: true }, [...USES, commands, product]);
suite("over HTTP", await serve(), COARSE, USES);
