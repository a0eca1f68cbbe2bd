// The row of tabs. One tab stop serves them all, and the arrow keys move among them.

import type { Panel } from "../panels/panel";
import { WORDS, type Tab } from "../state/settings";
import type { Store } from "../state/store";
import { button, h } from "./dom";

export function tabs(store: Store, panels: Record<Tab, Panel>): HTMLElement {
  const buttons = WORDS.tab.map((tab) =>
    button(panels[tab].title, () => store.update({ tab }), { role: "tab", id: `tab-${tab}`, "aria-controls": "panel" }),
  );
  const list = h("div", { role: "tablist", "aria-label": "Results" }, ...buttons);
  list.addEventListener("keydown", (event) => {
    const now = WORDS.tab.indexOf(store.settings.tab);
    const next = { ArrowLeft: now - 1, ArrowRight: (now + 1) % buttons.length, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    buttons.at(next)?.click();
    buttons.at(next)?.focus();
  });
  store.follow(({ tab }) => {
    buttons.forEach((it, index) => {
      it.ariaSelected = String(WORDS.tab[index] === tab);
      it.tabIndex = WORDS.tab[index] === tab ? 0 : -1;
    });
  });
  return list;
}
