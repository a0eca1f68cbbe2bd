// The editor. Its text is the setting `source`.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Problem } from "../engine/protocol";
import type { Store } from "../state/store";
import { fill, h, sentence } from "../view/dom";
import { highlighting } from "./highlight";
import { margin, setFacts, setMarkedLine } from "./margin";

/** Chromium takes minutes to type over some thousands of coloured tokens itself. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view): boolean {
    if (inputType !== "insertText" || data === null || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

export class Editor {
  /** Is told the line that the user moves the cursor to. */
  onCursor: ((line: number) => void) | undefined;
  private readonly view: EditorView;

  constructor(
    parent: HTMLElement,
    private readonly problems: HTMLElement,
    store: Store,
  ) {
    const [language, undo] = [new Compartment(), new Compartment()];
    const listener = EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
      const source = docChanged ? state.doc.toString() : store.settings.source;
      if (source !== store.settings.source) store.update({ source });
      else if (selectionSet && !docChanged) this.onCursor?.(state.doc.lineAt(state.selection.main.head).number);
    });
    this.view = new EditorView({
      parent,
      doc: store.settings.source,
      // Tab is not bound, so it leaves the editor as it leaves any other field.
      extensions: [
        lineNumbers(),
        undo.of(history()),
        typeOverSelection,
        bracketMatching(),
        highlightSpecialChars(),
        placeholder("Write a program, or choose an example."),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        language.of([]),
        margin,
        listener,
        EditorState.tabSize.of(4),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Program" }),
      ],
    });
    let highlighted: string | undefined;
    store.follow((settings) => {
      if (settings.language !== highlighted) {
        highlighted = settings.language;
        this.view.dispatch({ effects: language.reconfigure(highlighting(highlighted)) });
      }
      const { doc } = this.view.state;
      if (settings.source !== doc.toString()) {
        const changes = { from: 0, to: doc.length, insert: settings.source };
        // An undo could bring back the old text, but not its settings. The menu of examples has both.
        this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true, effects: undo.reconfigure([]) });
        this.view.dispatch({ effects: undo.reconfigure(history()) });
      }
    });
  }

  /** Underlines each problem, and lists them below the editor. */
  showProblems(problems: Problem[]): void {
    const { state } = this.view;
    const within = (offset: number): number => Math.min(offset, state.doc.length);
    const placed = problems.map((it) => ({ ...it, from: within(it.from), to: within(it.to) }));
    this.view.dispatch(setDiagnostics(state, placed));
    const items = placed.map(({ severity, message, from }) => {
      const place = h(
        "b",
        {},
        `${severity === "error" ? "Error" : "Warning"} in line ${state.doc.lineAt(from).number}`,
      );
      const item = h("button", { type: "button", class: severity === "error" ? "fail" : "gap" }, place, " ");
      item.append(h("span", {}, ...sentence(message)));
      item.addEventListener("click", () => {
        this.view.dispatch({ selection: { anchor: Math.min(from, this.view.state.doc.length) }, scrollIntoView: true });
        this.view.focus();
      });
      return item;
    });
    fill(this.problems, ...items);
  }

  showFacts(facts: Map<number, string>): void {
    const lines = [...this.view.state.doc.iterLines()].filter((_, index) => facts.has(index + 1));
    const longest = Math.min(
      60,
      lines.reduce((most, line) => Math.max(most, line.length), 24),
    );
    this.view.dom.style.setProperty("--longest-line", `${longest}ch`);
    this.view.dom.parentElement?.classList.toggle("has-facts", facts.size > 0);
    this.view.dispatch({ effects: setFacts.of(facts) });
  }

  markLine(line: number | undefined): void {
    this.view.dispatch({ effects: setMarkedLine.of(line) });
  }
}
