// What the editor shows of a result: a fact beside each line, and one marked line.

import { RangeSet, StateEffect, StateField, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, gutter, GutterMarker, type DecorationSet } from "@codemirror/view";
import { h } from "../view/dom";

/** The text for each line, by its number. */
export const setFacts = StateEffect.define<Map<number, string>>();
export const setMarkedLine = StateEffect.define<number | undefined>();

class Fact extends GutterMarker {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: Fact): boolean {
    return other.text === this.text;
  }

  override toDOM(): Node {
    return h("span", { title: this.text }, this.text);
  }
}

/** The start of the line, or nothing if the text has no such line. */
function startOf(text: Text, line: number | undefined): number[] {
  return line !== undefined && line >= 1 && line <= text.lines ? [text.line(line).from] : [];
}

const facts = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty as RangeSet<GutterMarker>,
  update(markers, { effects, changes, newDoc }) {
    const lines = effects.find((it) => it.is(setFacts))?.value;
    if (lines === undefined) return markers.map(changes);
    return RangeSet.of(
      [...lines].flatMap(([line, text]) => startOf(newDoc, line).map((start) => new Fact(text).range(start))),
      true,
    );
  },
  provide: (field) => gutter({ class: "cm-facts", side: "after", markers: (view) => view.state.field(field) }),
});

const markedLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(lines, { effects, changes, newDoc }) {
    const effect = effects.find((it) => it.is(setMarkedLine));
    if (effect === undefined) return lines.map(changes);
    return Decoration.set(startOf(newDoc, effect.value).map((it) => Decoration.line({ class: "cm-marked" }).range(it)));
  },
  provide: (field) => EditorView.decorations.from(field),
});

export const margin: Extension = [facts, markedLine];
