import * as vscode from "vscode";

import type { LineMarks } from "../../../clients/web/src/machine-view/context";
import type { SourceLine } from "../../../clients/web/src/protocol/questions";
import type { ProgramDescription } from "../../../clients/web/src/protocol/steplab-dap";
import { LineDecorations } from "./line-decorations";
import { ProgramTexts } from "./program-texts";

const noMarks: LineMarks = { involved: [] };

/** Shows the Machine view's marks in the editors of its program, and tells it of their cursor. */
export class ProgramEditors {
  private readonly decorations = new LineDecorations();
  private texts = new ProgramTexts();
  private marks = noMarks;
  /** This editor had the focus last. VS Code has no active one while the view has the focus. */
  private editor = vscode.window.activeTextEditor;
  private cursorLine?: SourceLine;

  constructor(private readonly onCursor: (cursorLine: SourceLine | undefined) => void) {}

  watch(): vscode.Disposable {
    const { window, workspace } = vscode;
    return vscode.Disposable.from(
      this.decorations,
      window.onDidChangeVisibleTextEditors(() => this.draw()),
      window.onDidChangeActiveTextEditor((editor) => this.followCursor(editor)),
      window.onDidChangeTextEditorSelection(({ textEditor }) => this.followCursor(textEditor)),
      workspace.onDidChangeTextDocument(({ document }) => {
        if (this.marks !== noMarks) this.draw(document);
        if (document === this.editor?.document) this.followCursor();
      }),
    );
  }

  setProgram(program: ProgramDescription): void {
    this.texts = new ProgramTexts(program);
    this.draw();
    this.followCursor();
  }

  mark(marks: LineMarks): void {
    this.marks = marks;
    this.draw();
  }

  /** The view has gone, and the next one starts with no marks and no cursor. */
  clear(): void {
    this.texts = new ProgramTexts();
    this.cursorLine = undefined;
    this.mark(noMarks);
  }

  private draw(only?: vscode.TextDocument): void {
    for (const editor of vscode.window.visibleTextEditors) {
      if (only && editor.document !== only) continue;
      this.decorations.draw(editor, this.marks, this.texts.fileOf(editor.document));
    }
  }

  private followCursor(editor?: vscode.TextEditor): void {
    // The Output view is an editor too, but it is in no column.
    if (editor?.viewColumn) this.editor = editor;
    const cursorLine = this.editor && this.cursorLineOf(this.editor);
    if (JSON.stringify(cursorLine) === JSON.stringify(this.cursorLine)) return;
    this.cursorLine = cursorLine;
    this.onCursor(cursorLine);
  }

  private cursorLineOf({ document, selection }: vscode.TextEditor): SourceLine | undefined {
    const file = this.texts.fileOf(document);
    if (file === undefined) return undefined;
    return { line: selection.active.line + 1, file: file || undefined };
  }
}
