import {
  RangeSet,
  StateEffect,
  StateField,
  type EditorState,
  type Extension,
  type Transaction,
} from "@codemirror/state";
import { EditorView, gutter, GutterMarker, ViewPlugin } from "@codemirror/view";

import type { Note } from "../api/types";
import { followLines } from "../editor/follow-line";
import type { NotesModel } from "./notes-model";

const setNotes = StateEffect.define<Note[]>();

/** A note whose line is deleted stays where that line was. */
function afterEdit(notes: Note[], { changes, startState, newDoc }: Transaction): Note[] {
  if (notes.every(({ line }) => line === null)) return notes;
  const before = startState.doc;
  const follow = followLines({ changes, before, after: newDoc });
  return notes.map((note) => {
    if (note.line === null || note.line > before.lines) return note;
    const line = follow(note.line);
    if (line !== undefined) return { ...note, line };
    const gap = changes.mapPos(before.line(note.line).from);
    return { ...note, line: newDoc.lineAt(gap).number, outdated: true };
  });
}

const notesField = StateField.define<Note[]>({
  create: () => [],
  update(notes, transaction) {
    const given = transaction.effects.find((effect) => effect.is(setNotes))?.value;
    return given ?? (transaction.docChanged ? afterEdit(notes, transaction) : notes);
  },
});

class NoteMark extends GutterMarker {
  constructor(private readonly notes: Note[]) {
    super();
  }

  override eq({ notes }: NoteMark): boolean {
    return notes.length === this.notes.length && notes.every((it, at) => it === this.notes[at]);
  }

  override toDOM(): Node {
    const { notes } = this;
    return Object.assign(document.createElement("div"), {
      className: notes.every(({ outdated }) => outdated) ? "cm-note cm-outdated" : "cm-note",
      textContent: notes.length > 9 ? "+" : `${notes.length}`,
      title: notes.map(({ author, text }) => `${author}: ${text}`).join("\n"),
    });
  }
}

/** The cursor's line offers a note, as does the line under the pointer. */
const offerMark = new (class extends GutterMarker {
  override elementClass = "cm-offers-note";
})();

function marksOf(state: EditorState): RangeSet<GutterMarker> {
  const notes = state.field(notesField);
  const marks = [...new Set(notes.map(({ line }) => line))]
    .filter((line): line is number => line !== null && line <= state.doc.lines)
    .map((line) =>
      new NoteMark(notes.filter((note) => note.line === line)).range(state.doc.line(line).from),
    );
  const { from } = state.doc.lineAt(state.selection.main.head);
  return RangeSet.of<GutterMarker>([...marks, offerMark.range(from)], true);
}

const theme = EditorView.theme({
  ".cm-notes": { width: "23px", cursor: "pointer" },
  ".cm-notes .cm-gutterElement:empty:is(:hover, .cm-offers-note)::before": {
    content: '"+"',
    color: "var(--accent)",
    backgroundColor: "var(--accent-wash)",
    fontSize: "13px",
  },
  ".cm-note, .cm-notes .cm-gutterElement:empty::before": {
    display: "block",
    width: "16px",
    margin: "3px 2px 0 5px",
    borderRadius: "7px 7px 7px 1px",
    font: "600 10px/15px var(--sans)",
    textAlign: "center",
  },
  ".cm-note": { color: "var(--on-accent)", backgroundColor: "var(--accent-fill)" },
  ".cm-note.cm-outdated": { color: "var(--paper)", backgroundColor: "var(--faint-ink)" },
});

/** Marks the noted lines of an editor that shows the program's own file. */
export function noteMarks(model: NotesModel): Extension {
  const showsNotedText = ({ doc }: EditorState) => doc.toString() === model.value.source;

  const takeFromModel = ViewPlugin.define((view) => {
    const take = () => {
      const { notes } = model.value;
      if (notes !== view.state.field(notesField) && showsNotedText(view.state))
        view.dispatch({ effects: setNotes.of(notes) });
    };
    // A view takes no transaction while it is being made.
    queueMicrotask(take);
    return { destroy: model.subscribe(take) };
  });

  const tellModel = EditorView.updateListener.of((update) => {
    const { view, state, startState, docChanged, selectionSet } = update;
    // A student's edits also reach the hidden draft of staff who are reading the older program.
    if (view.dom.offsetParent === null) return;
    if (docChanged && showsNotedText(startState))
      model.move(state.field(notesField), state.doc.toString());
    if (selectionSet || (docChanged && model.value.cursorLine))
      model.setCursorLine(state.doc.lineAt(state.selection.main.head).number);
  });

  const beginNoteAt = (view: EditorView, anchor: number) => {
    view.dispatch({ selection: { anchor } });
    model.beginNote();
    return true;
  };

  const chooseLineByClick = EditorView.domEventHandlers({
    mousedown: (event, view) =>
      model.value.isChoosingLine && beginNoteAt(view, view.posAtCoords(event, false)),
    // Where there is nothing to edit, a click on a line can only be meant for a note.
    click(_, { state }) {
      if (model.value.isOpen && state.readOnly && state.selection.main.empty) model.beginNote();
    },
  });

  return [
    notesField,
    chooseLineByClick,
    theme,
    takeFromModel,
    tellModel,
    gutter({
      class: "cm-notes",
      markers: ({ state }) => marksOf(state),
      renderEmptyElements: true,
      domEventHandlers: { mousedown: (view, line) => beginNoteAt(view, line.from) },
    }),
  ];
}
