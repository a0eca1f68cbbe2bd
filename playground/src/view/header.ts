// The menu of examples, the theme, and links to share.

import { CHAPTERS, EXAMPLES, exampleWith } from "../examples";
import { writeLink } from "../state/link";
import type { Settings } from "../state/settings";
import type { SavedWork } from "../state/storage";
import type { Store } from "../state/store";
import { button, fill, h } from "./dom";
import { labelled, option } from "./fields";
import { notify } from "./notice";

/** Returns the menu, and a function that renews its list of earlier programs. */
export function examples(store: Store, saved: SavedWork, open: (it: Settings) => void): [HTMLElement, () => void] {
  const own = h("optgroup", { label: "Your earlier programs" });
  const select = h(
    "select",
    { "aria-label": "Examples" },
    h("option", { value: "", disabled: true }, "Choose an example…"),
    ...CHAPTERS.map((it) => h("optgroup", { label: it.title }, ...it.examples.map(({ title }) => option(title)))),
    own,
  );
  let earlier: Settings[] = [];
  const renew = (): void => {
    earlier = saved.earlier();
    const title = ({ source, analysis }: Settings): string =>
      `${source.trim().replace(/\s+/g, " ").slice(0, 36)} (${analysis})`;
    fill(own, ...earlier.map((it, index) => option(String(index), title(it))));
    own.hidden = earlier.length === 0;
  };
  renew();
  select.addEventListener("change", () => {
    const chosen = EXAMPLES.find((it) => it.title === select.value)?.settings ?? earlier[Number(select.value)];
    if (chosen) open(chosen);
  });
  store.follow(({ source }) => (select.value = exampleWith(source)?.title ?? ""));
  return [h("label", { class: "examples" }, h("span", { "aria-hidden": "true" }, "Examples"), select), renew];
}

export function themes(saved: SavedWork): HTMLElement {
  const choices = [option("system", "Auto theme"), option("light", "Light"), option("dark", "Dark")];
  const select = h("select", { "aria-label": "Theme" }, ...choices);
  document.documentElement.dataset.theme = select.value = saved.theme();
  select.addEventListener("change", () => saved.saveTheme((document.documentElement.dataset.theme = select.value)));
  return select;
}

function linkField(label: string, link: string): HTMLElement {
  const input = h("input", { type: "text", readonly: true, value: link });
  input.addEventListener("focus", () => input.select());
  const write = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(link);
      copy.textContent = "Copied";
    } catch {
      // A page that came by plain HTTP has no clipboard.
      input.focus();
      copy.textContent = "Press Ctrl+C";
    }
  };
  const copy = button("Copy", () => void write(), { "aria-live": "polite" });
  return labelled(label, input, copy);
}

export function share(store: Store): HTMLElement {
  const dialog = h("dialog", { "aria-labelledby": "share-title" });
  const open = async (): Promise<void> => {
    const [plain, exercise] = await Promise.all([
      writeLink(store.settings),
      writeLink({ ...store.settings, tab: "exercise" }),
    ]);
    const isLocal = location.protocol === "file:";
    fill(
      dialog,
      h("h2", { id: "share-title" }, "Share"),
      h("p", {}, "A link holds the program and the settings, but nothing that you wrote in a table."),
      linkField("Link to this view", plain),
      linkField("Exercise link, which opens on the blank table", exercise),
      isLocal &&
        h(
          "p",
          {},
          "This page is a file on your disk. To open the link, others put its end, from the #, after the address of their own copy.",
        ),
      h(
        "footer",
        {},
        button("Close", () => dialog.close()),
      ),
    );
    dialog.showModal();
  };
  const opener = button("Share", () => void open().catch((it: Error) => notify(it.message)), { class: "primary" });
  return h("div", {}, opener, dialog);
}
