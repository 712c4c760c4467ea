// This folder wraps CodeMirror. The workspace's source pane renders `Editor`, which gets colours,
// machine code and problems from the language server through `LanguageClient`.
import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  insertNewlineKeepIndent,
  insertTab,
} from "@codemirror/commands";
import { indentUnit } from "@codemirror/language";
import { forEachDiagnostic, linter } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Annotation, Compartment, EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, placeholder } from "@codemirror/view";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

import type { LineMarks } from "../machine-view/context";
import { serverAnnotations } from "./annotations";
import { completeWithTab, unobtrusiveCompletion } from "./completion";
import {
  breakpointLines,
  breakpointMarks,
  debugMarks,
  setBreakpoints,
  setCurrentLine,
  type CurrentLine,
} from "./debug-marks";
import type { LanguageClient } from "./language-client";
import { Problems, type Problem } from "./problems";
import { runMarks, setRunMarks } from "./run-marks";
import { editorTheme } from "./theme";

export interface EditorProps {
  label: string;
  text: string;
  /** The text is read-only when this is absent. */
  onEdit?: (text: string) => void;
  language: LanguageClient;
  uri: string;
  isa: string;
  isaSource?: string;
  /** The editor takes no breakpoints when these two are absent. */
  breakpoints?: number[];
  onBreakpoints?(lines: number[]): void;
  /** The editor gets this once, as it is made. */
  extension?: Extension;
  currentLine?: CurrentLine;
  /** These are the Machine view's marks, of which the editor shows those in `file`. */
  marks?: LineMarks;
  /** This is as in a `Position`. */
  file?: number;
  /** The user has put the cursor on this line. */
  onCursor?: (line: number) => void;
  /** The editor scrolls to this line whenever it gets a new object. */
  revealed?: { line: number };
  isHidden?: boolean;
  /** Nobody can act on the problems of a text that is not the user's. */
  hidesProblems?: boolean;
}

/** Left to itself, Chromium carries the old text's colour over in a style that the policy forbids. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { state } = view;
    if (inputType !== "insertText" || !data || state.selection.main.empty || state.readOnly)
      return false;
    view.dispatch(state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

const editing: Extension = [
  typeOverSelection,
  unobtrusiveCompletion,
  history(),
  highlightSpecialChars(),
  indentUnit.of("\t"),
  EditorState.tabSize.of(8),
  keymap.of([
    { key: "Tab", run: (view) => completeWithTab(view) || insertTab(view), shift: indentLess },
    { key: "Enter", run: insertNewlineKeepIndent },
    // The page takes Mod-Enter to run the program.
    ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
    ...historyKeymap,
    ...searchKeymap,
  ]),
];

/** This marks a change that comes from the editor's `text`, and not from the user. */
const isGivenText = Annotation.define<boolean>();

/** CodeMirror leaves it to each command to respect `readOnly`, and some do not. */
const readOnly: Extension = [
  EditorState.readOnly.of(true),
  EditorState.transactionFilter.of((transaction) =>
    transaction.docChanged && !transaction.annotation(isGivenText) ? [] : transaction,
  ),
];

const withoutProblems = linter(null, { markerFilter: () => [] });

const languageSlot = new Compartment();

export function Editor(props: EditorProps) {
  const { text, language, uri, isa, isaSource, breakpoints, currentLine, revealed, isHidden } =
    props;
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;
  const [problems, setProblems] = useState<Problem[]>([]);

  useLayoutEffect(() => {
    // In a shadow root CodeMirror needs no inline <style>, which the page's policy forbids.
    const parent = host.current?.attachShadow({ mode: "open" });
    const listener = EditorView.updateListener.of(
      ({ state, startState, docChanged, selectionSet }) => {
        if (docChanged) latest.current.onEdit?.(state.doc.toString());
        if (selectionSet)
          latest.current.onCursor?.(state.doc.lineAt(state.selection.main.head).number);
        const lines = breakpointLines(state);
        if (String(lines) !== String(breakpointLines(startState)))
          latest.current.onBreakpoints?.(lines);
        const found = problemsIn(state);
        setProblems((known) => (JSON.stringify(known) === JSON.stringify(found) ? known : found));
      },
    );
    view.current = new EditorView({
      parent,
      doc: text,
      extensions: [
        editorTheme,
        props.extension ?? [],
        debugMarks,
        breakpoints ? breakpointMarks : [],
        languageSlot.of([]),
        runMarks,
        editing,
        listener,
        props.onEdit ? placeholder("Write your program here.") : readOnly,
        EditorView.contentAttributes.of({ "aria-label": props.label }),
      ],
    });
    if (props.onEdit && text === "") view.current.focus();
    return () => view.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    // This takes two steps, so that the server closes the document before it opens it again.
    view.current?.dispatch({ effects: languageSlot.reconfigure([]) });
    const support = [language.plugin(uri, isa, isaSource), serverAnnotations(language)];
    if (props.hidesProblems) support.push(withoutProblems);
    view.current?.dispatch({ effects: languageSlot.reconfigure(support) });
  }, [uri, isa, isaSource, props.hidesProblems]);

  useLayoutEffect(() => {
    const present = view.current?.state.doc.toString() ?? text;
    if (present === text) return;
    const changes = difference(present, text);
    view.current?.dispatch({ changes, annotations: isGivenText.of(true) });
  }, [text]);

  useLayoutEffect(() => {
    if (!view.current || !breakpoints) return;
    if (String(breakpointLines(view.current.state)) === String(breakpoints)) return;
    view.current.dispatch({ effects: setBreakpoints.of(breakpoints) });
  }, [breakpoints]);

  useLayoutEffect(() => {
    view.current?.dispatch({ effects: setCurrentLine.of(currentLine) });
    if (currentLine) reveal(view.current, currentLine.line);
  }, [currentLine?.line, currentLine?.isHazard, isHidden]);

  useLayoutEffect(() => {
    const { marks, file = 0 } = props;
    const isHere = (each: { file?: number }) => (each.file ?? 0) === file;
    const own = marks && {
      involved: marks.involved.filter(isHere),
      counts: marks.counts?.filter(isHere),
    };
    view.current?.dispatch({ effects: setRunMarks.of(own) });
    // A change of the text removes the marks, so any that still hold are set again after it.
  }, [props.marks, props.file, props.marks && text]);

  useLayoutEffect(() => {
    if (revealed && !isHidden) goTo(view.current, revealed.line);
  }, [revealed]);

  return (
    <div class="editor" hidden={isHidden}>
      <div ref={host} class="editor-text" />
      <Problems problems={problems} onPick={(line) => goTo(view.current, line)} />
    </div>
  );
}

function reveal(view: EditorView | undefined, line: number): void {
  if (!view || line > view.state.doc.lines) return;
  const { from } = view.state.doc.line(line);
  view.dispatch({ effects: EditorView.scrollIntoView(from, { y: "nearest", yMargin: 64 }) });
}

function goTo(view: EditorView | undefined, line: number): void {
  if (!view || line > view.state.doc.lines) return;
  view.dispatch({ selection: { anchor: view.state.doc.line(line).from } });
  reveal(view, line);
  view.focus();
}

function problemsIn(state: EditorState): Problem[] {
  const problems: Problem[] = [];
  forEachDiagnostic(state, ({ severity, message }, from) => {
    problems.push({ line: state.doc.lineAt(from).number, isError: severity === "error", message });
  });
  return problems;
}

/** Returns the smallest single change between two texts, so that breakpoints stay put. */
function difference(before: string, after: string) {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { from: head, to: before.length - tail, insert: after.slice(head, after.length - tail) };
}
