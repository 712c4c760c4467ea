import * as vscode from "vscode";

import type { LineMarks } from "../../../clients/web/src/machine-view/context";
import type { SourceLine } from "../../../clients/web/src/protocol/questions";
import { formatNumber } from "../../../clients/web/src/ui/format";
import { heatOf } from "../../../clients/web/src/ui/heat";

/** package.json defines a colour for each of these levels. */
const heatLevels = 4;

const colour = (name: string) => new vscode.ThemeColor(name);
const labelOf = (count: number) => `${formatNumber(count)}×`;

function heatLevelOf(count: number, most: number): number {
  return Math.ceil(heatLevels * heatOf(count, most));
}

/** Draws the lines of a Why? and the counts of visits in an editor. */
export class LineDecorations {
  private readonly involved = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: colour("steplab.whyLineBackground"),
    borderColor: colour("steplab.whyLineBorder"),
    borderStyle: "solid",
    borderWidth: "0 0 0 2px",
    overviewRulerColor: colour("steplab.whyLineBorder"),
    overviewRulerLane: vscode.OverviewRulerLane.Left,
  });
  /** A count stands before its line, because an icon in the gutter would block breakpoints. */
  private readonly count = vscode.window.createTextEditorDecorationType({
    before: { margin: "0 1ch 0 0" },
  });
  private readonly neverRan = vscode.window.createTextEditorDecorationType({ opacity: "0.6" });

  dispose(): void {
    for (const type of [this.involved, this.count, this.neverRan]) type.dispose();
  }

  /** Draws the marks that belong to `file`. Without a file, the editor loses all its marks. */
  draw(editor: vscode.TextEditor, marks: LineMarks, file: number | undefined): void {
    const { document } = editor;
    const isHere = (mark: SourceLine) =>
      (mark.file ?? 0) === file && mark.line >= 1 && mark.line <= document.lineCount;
    const rangeOf = ({ line }: SourceLine) => document.lineAt(line - 1).range;
    const counts = marks.counts?.filter(isHere) ?? [];
    editor.setDecorations(this.involved, marks.involved.filter(isHere).map(rangeOf));
    editor.setDecorations(this.neverRan, counts.filter(({ count }) => count === 0).map(rangeOf));
    editor.setDecorations(this.count, counts.length > 0 ? countColumn(document, counts) : []);
  }
}

/** A line without code gets a blank of the same width, so that the text stays aligned. */
function countColumn(
  document: vscode.TextDocument,
  counts: NonNullable<LineMarks["counts"]>,
): vscode.DecorationOptions[] {
  const byLine = new Map(counts.map(({ line, count }) => [line, count]));
  const most = counts.reduce((greatest, { count }) => Math.max(greatest, count), 0);
  const width = labelOf(most).length + 1;
  return Array.from({ length: document.lineCount }, (_, index) => {
    const count = byLine.get(index + 1);
    const before = {
      contentText: (count === undefined ? "" : labelOf(count)).padStart(width, "\u00a0"),
      color: colour(count ? "editor.foreground" : "editorLineNumber.foreground"),
      backgroundColor: count ? colour(`steplab.heat${heatLevelOf(count, most)}`) : undefined,
    };
    return { range: new vscode.Range(index, 0, index, 0), renderOptions: { before } };
  });
}
