// A table for the student to fill in, with the mark of each cell.

import type { Mark, Place, Table } from "../engine/protocol";
import { button, fill, h, remark, sentence } from "../view/dom";
import { embed } from "../view/markup";
import { fact, tableOf } from "../view/table";
import { expandSpelling } from "./symbols";

const MARKS: Record<Mark["status"], [sign: string, tone: string, meaning: string]> = {
  right: ["✓", "pass", "It is the analysis's answer."],
  imprecise: ["▲", "gap", "It is safe, but the analysis says more."],
  unsound: ["✗", "fail", "This run of the program refutes it."],
  different: ["≠", "gap", "No run was found that refutes it, but it is not the analysis's answer."],
  missing: ["–", "quiet", "It is empty."],
};

interface Field {
  place: string;
  name: string;
  input: HTMLInputElement;
  badge: HTMLElement;
}

function keyOf({ at, side, subject, context }: Place): string {
  return JSON.stringify([at, side, subject, context].map((it) => it ?? ""));
}

export class BlankTable {
  readonly element: HTMLElement;
  private readonly fields: Field[] = [];
  private focused: HTMLInputElement | undefined;
  /** The row that explains one mark. */
  private explanation: HTMLElement | undefined;

  constructor(table: Table, cells: string[], onEdit: (index: number) => void) {
    this.element = tableOf(table, "Your table", (cell, name) => {
      const index = this.fields.length;
      const input = h("input", { type: "text", "aria-label": name, spellcheck: "false", autocapitalize: "off" });
      const field = { place: keyOf(cell), name, input, badge: h("div", { id: `mark-${index}` }) };
      this.fields.push(field);
      input.value = cells[index] ?? "";
      input.setAttribute("aria-describedby", field.badge.id);
      input.addEventListener("focus", () => (this.focused = input));
      input.addEventListener("input", (event) => {
        // An undo must be able to bring a spelling back.
        if (event.inputType === "insertText") expandSpelling(input);
        this.show(field, undefined);
        onEdit(index);
      });
      input.addEventListener("keydown", ({ key, ctrlKey, metaKey, shiftKey }) => {
        if (key === "Enter" && !ctrlKey && !metaKey) this.fields[index + (shiftKey ? -1 : 1)]?.input.focus();
      });
      return h("div", { class: "cell" }, input, field.badge);
    });
    this.element.classList.add("blank");
  }

  get cells(): string[] {
    return this.fields.map((it) => it.input.value);
  }

  /** The field that the user was last in, or else the first. */
  get current(): HTMLInputElement | undefined {
    return this.focused ?? this.fields[0]?.input;
  }

  /** `given` are the cells that were marked. One that has been edited since gets no mark. */
  showMarks(marks: Mark[], given: string[]): void {
    const byPlace = new Map(marks.map((it) => [keyOf(it), it]));
    this.fields.forEach((field, index) => {
      this.show(field, field.input.value === given[index] ? byPlace.get(field.place) : undefined);
    });
    this.element.querySelector<HTMLElement>(".cell.fail button")?.click();
  }

  private show(field: Field, mark: Mark | undefined): void {
    if (field.badge.firstElementChild?.ariaExpanded === "true") this.close();
    const cell = field.input.parentElement;
    if (cell) cell.className = `cell ${mark ? MARKS[mark.status][1] : ""}`;
    if (mark === undefined) return fill(field.badge);
    const label = `${MARKS[mark.status][0]} ${mark.status}${mark.carried_over ? ", carried over" : ""}`;
    if (mark.status === "right") return fill(field.badge, h("span", { class: "badge" }, label));
    const toggle = (): void => {
      const wasOpen = badge.ariaExpanded === "true";
      this.close();
      if (wasOpen) return;
      badge.ariaExpanded = "true";
      this.explain(field, mark);
    };
    const badge = button(label, toggle, { class: "badge", "aria-expanded": "false" });
    fill(field.badge, badge);
  }

  private close(): void {
    this.explanation?.remove();
    for (const badge of this.element.querySelectorAll("button.badge")) badge.ariaExpanded = "false";
  }

  private explain({ name, input }: Field, mark: Mark): void {
    const [, tone, meaning] = MARKS[mark.status];
    const row = input.closest("tr");
    const content = h(
      "td",
      { colspan: row?.cells.length },
      h("p", {}, h("b", {}, `The ${name}: `), ...sentence(mark.note ?? meaning)),
      mark.carried_over && remark("It follows from a mistake in another cell, and so does not count again."),
      mark.finding && embed(mark.finding, "refutation"),
      h("details", {}, h("summary", {}, "Show the right answer"), fact(mark.expected)),
    );
    row?.after((this.explanation = h("tr", { class: `explanation ${tone}` }, content)));
  }
}
