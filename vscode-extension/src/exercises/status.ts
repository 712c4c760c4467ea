import * as vscode from "vscode";

import { escapeIcons } from "../commands";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import type { ExerciseTerms } from "./terms";
import { describeBest, describeLimits } from "./wording";

/** Adds the status bar item that names the open file's exercise, with its score and its limits. */
export function registerExerciseStatus(
  lab: Lab,
  files: LabFiles,
  exerciseTerms: ExerciseTerms,
): vscode.Disposable {
  const { window } = vscode;
  const item = window.createStatusBarItem("exercise", vscode.StatusBarAlignment.Left, -4);
  item.name = "Steplab: Exercise";

  function update(): void {
    // There is no active editor while the Machine view has the focus.
    const editors = [window.activeTextEditor, ...window.visibleTextEditors];
    const file = editors.find((editor) => editor?.viewColumn)?.document.uri;
    if (!file || !files.of(file).exercise || !lab.exercises.value) return item.hide();

    const exercise = files.exerciseOf(file);
    if (exercise) {
      const terms = exerciseTerms.of(exercise.id);
      const facts = [...describeBest(terms), ...describeLimits(terms)].join(", ");
      item.text = `$(mortar-board) ${escapeIcons(exercise.title)}${facts && `: ${facts}`}`;
      item.tooltip = exercise.description || exercise.title;
      item.command = { title: "", command: "steplab.showExercise", arguments: [file] };
    } else {
      item.text = "$(warning) Exercise deleted";
      item.tooltip = "The staff have deleted the exercise that this file was for";
      item.command = "steplab.chooseExercise";
    }
    item.show();
  }

  return vscode.Disposable.from(
    item,
    exerciseTerms.onDidChange(update),
    files.onDidChange(update),
    window.onDidChangeActiveTextEditor(update),
    window.onDidChangeVisibleTextEditors(update),
  );
}
