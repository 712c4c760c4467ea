import { RangeSet, StateEffect, StateField, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, gutter, GutterMarker } from "@codemirror/view";

import type { LineMarks } from "../machine-view/context";
import { formatCount } from "../ui/format";
import { heatOf } from "../ui/heat";

/** All the marks that are given here belong to this editor's file. */
export const setRunMarks = StateEffect.define<LineMarks | undefined>();

const shortNumber = new Intl.NumberFormat("en", {
  notation: "compact",
  maximumSignificantDigits: 3,
});

class VisitCount extends GutterMarker {
  /** The heat is 1 for the line that ran most often. */
  constructor(
    private readonly count: number,
    private readonly heat: number,
  ) {
    super();
  }

  override eq({ count, heat }: VisitCount): boolean {
    return count === this.count && heat === this.heat;
  }

  override toDOM(): Node {
    const { count, heat } = this;
    const element = Object.assign(document.createElement("div"), {
      textContent: count < 10_000 ? `${count}` : shortNumber.format(count),
      title: count ? `This line ran ${formatCount(count, "time")}` : "This line never ran",
    });
    element.style.setProperty("--heat", `${heat}`);
    return element;
  }
}

const involvedLine = Decoration.line({ class: "cm-involved" });
const unusedLine = Decoration.line({ class: "cm-never-ran" });

function marksOf(doc: Text, { involved, counts = [] }: LineMarks = { involved: [] }) {
  const exists = ({ line }: { line: number }) => line <= doc.lines;
  const startOf = ({ line }: { line: number }) => doc.line(line).from;
  const counted = counts.filter(exists);
  const most = counted.reduce((most, { count }) => Math.max(most, count), 1);
  const lines = [
    ...involved.filter(exists).map((each) => involvedLine.range(startOf(each))),
    ...counted.filter(({ count }) => count === 0).map((each) => unusedLine.range(startOf(each))),
  ];
  const visits = counted.map((it) =>
    new VisitCount(it.count, heatOf(it.count, most)).range(startOf(it)),
  );
  return { lines: Decoration.set(lines, true), visits: RangeSet.of(visits, true) };
}

const runMarksField = StateField.define({
  create: ({ doc }) => marksOf(doc),
  update(marks, { effects, docChanged, newDoc }) {
    const effect = effects.find((each) => each.is(setRunMarks));
    // The marks tell of the text that ran, so an edit removes them.
    return effect || docChanged ? marksOf(newDoc, effect?.value) : marks;
  },
});

/** Marks the lines of a Why?, and shows how often each line ran. A click on a count picks its line. */
export const runMarks: Extension = [
  runMarksField,
  EditorView.decorations.from(runMarksField, ({ lines }) => lines),
  gutter({
    class: "cm-visits",
    markers: ({ state }) => state.field(runMarksField).visits,
    domEventHandlers: {
      mousedown(view, line) {
        view.dispatch({ selection: { anchor: line.from } });
        view.focus();
        return true;
      },
    },
  }),
];
