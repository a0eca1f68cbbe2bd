// Labelled controls that show a setting and change it.

import type { Settings } from "../state/settings";
import type { Store } from "../state/store";
import { h } from "./dom";

type KeyOf<T> = { [K in keyof Settings]: Settings[K] extends T ? K : never }[keyof Settings];

let controls = 0;

export function labelled(label: string, control: HTMLElement, ...more: HTMLElement[]): HTMLElement {
  control.id = `control-${++controls}`;
  const caption = h("label", { for: control.id }, label);
  return h("div", { class: "field" }, caption, h("div", { class: "control" }, control, ...more));
}

export function option(value: string, label = value): HTMLOptionElement {
  return h("option", { value }, label);
}

export function choice(store: Store, key: KeyOf<string>, label: string, options: HTMLElement[]): HTMLElement {
  const select = h("select", {}, ...options);
  select.addEventListener("change", () => store.update({ [key]: select.value }));
  store.follow((settings) => (select.value = settings[key]));
  return labelled(label, select);
}

export function textField(store: Store, key: "input" | "initial", label: string, placeholder: string): HTMLElement {
  const input = h("input", { type: "text", placeholder, spellcheck: "false", autocapitalize: "off" });
  input.addEventListener("input", () => store.update({ [key]: input.value }));
  store.follow((settings) => {
    if (input.value !== settings[key]) input.value = settings[key];
  });
  return labelled(label, input);
}

/** A field for a whole number. While it holds anything else it is marked, and `onNumber` is not called. */
export function numberInput(least: number, most: number, onNumber: (number: number) => void): HTMLInputElement {
  const input = h("input", { type: "number", min: least, max: most, required: true });
  input.addEventListener("input", () => {
    if (input.validity.valid) onNumber(input.valueAsNumber);
  });
  input.addEventListener("change", () => input.reportValidity());
  return input;
}

export function numberField(store: Store, key: KeyOf<number>, label: string, least: number): HTMLElement {
  const input = numberInput(least, Number.MAX_SAFE_INTEGER, (number) => store.update({ [key]: number }));
  store.follow((settings) => {
    if (input.valueAsNumber !== settings[key]) input.valueAsNumber = settings[key];
  });
  return labelled(label, input);
}

export function checkbox(store: Store, key: KeyOf<boolean>, label: string): HTMLElement {
  const input = h("input", { type: "checkbox" });
  input.addEventListener("change", () => store.update({ [key]: input.checked }));
  store.follow((settings) => (input.checked = settings[key]));
  return h("label", { class: "checkbox" }, input, label);
}

/** Shows the element only for some settings. */
export function when(store: Store, isShown: (settings: Settings) => boolean, element: HTMLElement): HTMLElement {
  store.follow((settings) => (element.hidden = !isShown(settings)));
  return element;
}
