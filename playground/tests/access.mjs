// The keyboard alone, a phone's width, and dark mode.

import assert from "node:assert/strict";

const TABS = ["answer", "equations", "solver", "exercise", "run", "check", "gaps", "faults"];

/** Presses Tab, or Shift+Tab, until the focus is on the element. */
async function tabTo({ page }, selector, key = "Tab") {
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press(key);
    if (await page.evaluate((it) => document.activeElement.matches(it), selector)) return;
  }
  assert.fail(`the keyboard does not reach ${selector}`);
}

/** The luminance of the first element's text, and of what is behind it, as WCAG defines it. */
function luminances({ page }, selector) {
  return page
    .locator(selector)
    .first()
    .evaluate((element) => {
      const luminance = (colour) => {
        const linear = (it) => (it <= 0.04045 ? it / 12.92 : ((it + 0.055) / 1.055) ** 2.4);
        const [red, green, blue] = colour.match(/[\d.]+/g).map((it) => linear(it / 255));
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
      };
      let behind = element;
      while (getComputedStyle(behind).backgroundColor === "rgba(0, 0, 0, 0)") {
        behind = behind.parentElement ?? behind.getRootNode().host;
      }
      return [getComputedStyle(element).color, getComputedStyle(behind).backgroundColor].map(luminance);
    });
}

export function access(test) {
  test("an exercise is written, solved and marked with the keyboard alone", async (user) => {
    const { keyboard } = user.page;
    const press = async (...keys) => {
      for (const key of keys) await keyboard.press(key);
      await user.settled();
    };
    await user.open({ source: "" });
    await tabTo(user, "#chooser .field:nth-child(2) select");
    await keyboard.type("live");
    await tabTo(user, ".cm-content");
    await keyboard.type("output key;");
    await tabTo(user, "[role=tab]");
    await press("ArrowRight", "ArrowRight");
    await tabTo(user, "input[type=range]");
    await press("ArrowRight");
    assert.deepEqual(await user.nodes("current"), ["1:1"]);
    await tabTo(user, "[role=tab]", "Shift+Tab");
    await press("ArrowRight");
    await tabTo(user, ".cell input");
    await keyboard.type("\\empty\n\\empty");
    await press("Control+Enter");
    assert.deepEqual(await user.texts(".badge"), ["✗ unsound", "✓ right"]);
    await tabTo(user, "button.badge", "Shift+Tab");
    await press("Enter");
    assert.equal(await user.page.locator(".explanation").count(), 0);
    await tabTo(user, "#menus .primary", "Shift+Tab");
    await press("Enter");
    await user.page.locator("dialog[open]").waitFor();
    await press("Escape");
    assert.equal(await user.page.evaluate(() => document.activeElement.textContent), "Share");
  });

  test("at a phone's width every tab fits the screen", async (user) => {
    const { page } = user;
    const size = page.viewportSize();
    await page.setViewportSize({ width: 360, height: 700 });
    const source = "first_of_many = input % 3;\nsecond_of_many = first_of_many - first_of_many;";
    for (const tab of TABS) {
      await user.open({ source, analysis: "interval", tab, mutant: "mutant:sign-mul-top" });
      const outside = await page.$$eval("button, select, input, .card, #editor", (all) =>
        all.filter((it) => it.getBoundingClientRect().right > innerWidth).map((it) => it.outerHTML.slice(0, 80)),
      );
      assert.deepEqual(outside, [], tab);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, tab);
    }
    const [editor, results] = await Promise.all(["#editor", "#results"].map((it) => page.locator(it).boundingBox()));
    assert.ok(editor.width === 360 && results.y >= editor.y + editor.height);
    await page.setViewportSize(size);
  });

  test("the theme follows the system or the menu, and text can be read in both", async (user) => {
    await user.open({ source: "output 1; // one", tab: "check" });
    for (const [colorScheme, theme, isDark] of [
      ["dark", "system", true],
      ["dark", "light", false],
      ["light", "dark", true],
      ["light", "system", false],
    ]) {
      await user.page.emulateMedia({ colorScheme });
      await user.choose("Theme", theme);
      for (const selector of [".token-keyword", ".token-comment", ".cm-facts span", ".about", ".report .sign"]) {
        const [text, ground] = await luminances(user, selector);
        assert.equal(text > ground, isDark, selector);
        assert.ok((Math.max(text, ground) + 0.05) / (Math.min(text, ground) + 0.05) >= 4.5, selector);
      }
    }
  });
}
