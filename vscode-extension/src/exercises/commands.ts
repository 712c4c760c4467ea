// `Catalogue` lists exercises, which are local files or published by a lab. `TestView` shows them
// in the Testing view, and asks each to grade the program that `RecentPrograms` finds.
import * as vscode from "vscode";

import type { Terms } from "../../../clients/web/src/exercises/own-terms";
import { asPlainText, escapeIcons, registerCommands, showFailure } from "../commands";
import type { Backends } from "../connection/backends";
import { currentFile } from "../debug/configuration";
import { baseName } from "../files";
import type { IsaResolver } from "../isas/resolver";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import type { OwnMachines } from "../lab/own-machines";
import type { TextSync } from "../lab/text-sync";
import type { Detection } from "../language/detection";
import { Catalogue } from "./catalogue";
import type { Exercise, Report } from "./exercise";
import { ExerciseFiles } from "./exercise-files";
import { familyOf, isInFamily, RecentPrograms } from "./recent-programs";
import { ExerciseTerms } from "./terms";
import { registerExerciseStatus } from "./status";
import { debugRun, TestView } from "./test-view";
import { describeChecksLeft, describeReport } from "./wording";

/**
 * Finds the exercise of a program that is tied to none. A local one is found by its ISA and then by
 * its starter's name. A lab records and counts each check, so only the user can choose one of those.
 */
async function pickExercise(all: Exercise[], program: vscode.TextDocument, isas: IsaResolver) {
  const families = await Promise.all(all.map((exercise) => familyOf(exercise, isas)));
  const fitting = all.filter((_, index) => isInFamily(families[index], program));
  if (fitting.length === 0) throw new Error("There is no exercise for this program's machine.");
  const name = baseName(program.uri.path);
  const named = fitting.filter(({ uri, starterName }) => uri && starterName === name);
  const candidates = named.length === 1 ? named : fitting;
  if (candidates.length === 1 && candidates[0]?.uri) return candidates[0];
  const picked = await vscode.window.showQuickPick(
    candidates.map((exercise) => ({
      exercise,
      label: escapeIcons(exercise.title),
      description: exercise.uri ? vscode.workspace.asRelativePath(exercise.uri) : "in the lab",
    })),
    { placeHolder: `Check ${name} against which exercise?` },
  );
  return picked?.exercise;
}

async function showReport(
  exercise: Exercise,
  report: Report,
  program: vscode.TextDocument,
  terms: Terms,
): Promise<void> {
  const checkedText = program.getText();
  const left = describeChecksLeft(terms).map((words) => ` You have ${words}.`);
  const score = `${exercise.title}: ${describeReport(report)}${left.join("")}`;
  const failures = report.cases.filter(({ passed }) => !passed);
  const failure = failures.find(({ launch }) => launch) ?? failures[0];
  if (!failure && report.late) return void vscode.window.showWarningMessage(asPlainText(score));
  if (!failure) return void vscode.window.showInformationMessage(asPlainText(score));

  const debug = "Debug this failure";
  const reason = report.error ?? `“${failure.name}” failed. ${failure.message}`;
  const answer = await vscode.window.showWarningMessage(
    asPlainText(`${score} ${reason}`),
    ...(failure.launch ? [debug] : []),
    "Show All Cases",
  );
  // The steps of an edited program are not those that were checked.
  const cause = program.getText() === checkedText ? failure.cause : undefined;
  if (answer === debug) await debugRun(exercise, program.uri, { ...failure, cause });
  else if (answer) await vscode.commands.executeCommand("workbench.view.testing.focus");
}

export function registerExercises(
  backends: Backends,
  detection: Detection,
  isas: IsaResolver,
  lab: Lab,
  files: LabFiles,
  machines: OwnMachines,
  texts: TextSync,
): vscode.Disposable {
  const catalogue = new Catalogue(backends, lab);
  const exerciseTerms = new ExerciseTerms(lab);
  const exerciseFiles = new ExerciseFiles(lab, files, machines, texts, exerciseTerms, detection);
  const recentPrograms = new RecentPrograms(isas, files, machines);
  // The view is made on demand, or every workspace would have a Testing view.
  let view: TestView | undefined;

  function update(): void {
    const hasExercises = catalogue.entries.length > 0;
    if (hasExercises) view ??= new TestView(catalogue, recentPrograms, exerciseTerms);
    view?.update();
    isas.setExerciseIsas(catalogue.describedIsas);
    void vscode.commands.executeCommand("setContext", "steplab.hasExercises", hasExercises);
  }

  function markRecent(editor: vscode.TextEditor | undefined): void {
    if (editor) recentPrograms.markRecent(editor.document);
  }

  async function exerciseOf(program: vscode.TextDocument): Promise<Exercise | undefined> {
    const tied = files.of(program.uri).exercise;
    if (tied) {
      const exercise = catalogue.exercises.find(({ id }) => id === tied);
      if (!exercise) {
        const message = "The staff have deleted the exercise that this file was for.";
        void showFailure(message, [{ title: "Choose Another", command: "steplab.chooseExercise" }]);
      }
      return exercise;
    }
    const picked = await pickExercise(catalogue.exercises, program, isas);
    // The debugger's own documents are someone else's text, and last only for their session.
    if (picked && !picked.uri && program.uri.scheme !== "debug")
      await machines.setExercise(program.uri, picked.id);
    return picked;
  }

  async function check(uri?: vscode.Uri): Promise<void> {
    const program = await vscode.workspace.openTextDocument(uri ?? currentFile());
    await catalogue.searched;
    await lab.exercises.refresh();
    if (!(await detection.require(program))) return;
    const exercise = await exerciseOf(program);
    if (!exercise || !view) return;
    const report = await view.check(exercise, program);
    if (report) await showReport(exercise, report, program, exerciseTerms.of(exercise.id));
  }

  markRecent(vscode.window.activeTextEditor);
  return vscode.Disposable.from(
    catalogue.onDidChange(update),
    catalogue.watch(),
    exerciseTerms.watch(),
    exerciseTerms.onDidChange(() => view?.updateLabels()),
    registerExerciseStatus(lab, files, exerciseTerms),
    vscode.window.onDidChangeActiveTextEditor(markRecent),
    { dispose: () => view?.dispose() },
    registerCommands({
      check,
      openExercise: () => exerciseFiles.open(),
      chooseExercise: () => exerciseFiles.choose(currentFile()),
      showExercise: (file: vscode.Uri) => exerciseFiles.show(file),
    }),
  );
}
