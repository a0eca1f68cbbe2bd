// A message across the top of the page, which stays until it is dismissed or replaced.

import { button, byId, fill, h } from "./dom";

export function notify(message: string, tone: "gap" | "fail" = "fail"): void {
  fill(byId("notice"), h("div", { class: `notice ${tone}` }, h("p", {}, message), button("Dismiss", dismiss)));
}

export function dismiss(): void {
  fill(byId("notice"));
}
