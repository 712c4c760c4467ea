import { invertedEffects } from "@codemirror/commands";
import {
  RangeSet,
  StateEffect,
  StateField,
  type EditorState,
  type Extension,
  type Transaction,
} from "@codemirror/state";
import {
  Decoration,
  EditorView,
  gutterLineClass,
  GutterMarker,
  keymap,
  lineNumbers,
} from "@codemirror/view";

import type { MachineState } from "../protocol/steplab-dap";
import { followLines } from "./follow-line";

export const setBreakpoints = StateEffect.define<number[]>();

/** The machine is at this line. It is marked in red when a hazard stopped the run. */
export interface CurrentLine {
  line: number;
  isHazard: boolean;
}

export function currentLineOf(state: MachineState | undefined): CurrentLine | undefined {
  if (!state?.focus.line || state.status === "running") return undefined;
  return { line: state.focus.line, isHazard: state.stop?.hazard !== undefined };
}

export const setCurrentLine = StateEffect.define<CurrentLine | undefined>();

const breakpointMark = new (class extends GutterMarker {
  override elementClass = "cm-breakpoint";
})();

/** Undo puts this on the position of a line that it has brought back. */
const restoreBreakpoint = StateEffect.define<number>({
  map: (position, changes) => changes.mapPos(position),
});

/** Returns each line's number after the transaction, or undefined for a line that has gone. */
function linesAfter(lines: number[], { changes, startState, newDoc }: Transaction) {
  if (changes.empty || lines.length === 0) return lines;
  return lines.map(followLines({ changes, before: startState.doc, after: newDoc }));
}

/** The numbers of the lines that have a breakpoint, in order. */
const breakpointField = StateField.define<number[]>({
  create: () => [],
  update(old, transaction) {
    const { effects, newDoc } = transaction;
    const given = effects.find((effect) => effect.is(setBreakpoints))?.value;
    if (!given && !transaction.docChanged) return old;
    const restored = effects
      .filter((effect) => effect.is(restoreBreakpoint))
      .map(({ value }) => newDoc.lineAt(Math.min(value, newDoc.length)).number);
    const lines = [...(given ?? linesAfter(old, transaction)), ...restored];
    return [...new Set(lines)]
      .filter((line): line is number => line !== undefined && line <= newDoc.lines)
      .sort((one, other) => one - other);
  },
});

const undoLostBreakpoints = invertedEffects.of((transaction) => {
  const { startState } = transaction;
  const old = breakpointLines(startState);
  const followed = linesAfter(old, transaction);
  return old
    .filter((_, index) => followed[index] === undefined)
    .map((line) => restoreBreakpoint.of(startState.doc.line(line).from));
});

export function breakpointLines(state: EditorState): number[] {
  return state.field(breakpointField, false) ?? [];
}

function toggleBreakpoint(view: EditorView, position: number): boolean {
  const { number } = view.state.doc.lineAt(position);
  const lines = new Set(breakpointLines(view.state));
  const wasSet = lines.delete(number);
  view.dispatch({
    effects: [
      setBreakpoints.of(wasSet ? [...lines] : [...lines, number]),
      EditorView.announce.of(`Breakpoint ${wasSet ? "removed from" : "set on"} line ${number}`),
    ],
  });
  return true;
}

const currentLineField = StateField.define({
  create: () => Decoration.none,
  update(marks, { changes, effects, newDoc }) {
    const effect = effects.find((each) => each.is(setCurrentLine));
    if (!effect) return marks.map(changes);
    if (!effect.value || effect.value.line > newDoc.lines) return Decoration.none;
    const mark = Decoration.line({
      class: effect.value.isHazard ? "cm-current-line cm-hazard" : "cm-current-line",
    });
    return Decoration.set(mark.range(newDoc.line(effect.value.line).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Shows line numbers, and marks the machine's current line. */
export const debugMarks: Extension = [currentLineField, lineNumbers()];

/** Lets the line numbers take breakpoints. */
export const breakpointMarks: Extension = [
  breakpointField,
  undoLostBreakpoints,
  EditorView.editorAttributes.of({ class: "cm-takes-breakpoints" }),
  lineNumbers({
    domEventHandlers: { mousedown: (view, line) => toggleBreakpoint(view, line.from) },
  }),
  gutterLineClass.compute([breakpointField, "doc"], (state) =>
    RangeSet.of(
      breakpointLines(state).map((line) => breakpointMark.range(state.doc.line(line).from)),
    ),
  ),
  keymap.of([{ key: "F9", run: (view) => toggleBreakpoint(view, view.state.selection.main.head) }]),
];
