// `Catalogue` lists exercises, which are local files or published by a lab. `TestView` shows them
// in the Testing view, and asks each to grade the program that `RecentPrograms` finds.
import * as vscode from "vscode";

import { asPlainText, registerCommands } from "../commands";
import type { Backends } from "../connection/backends";
import { currentFile } from "../debug/configuration";
import { baseName } from "../files";
import type { LabIsas } from "../isas/lab-isas";
import type { IsaResolver } from "../isas/resolver";
import type { Detection } from "../language/detection";
import { Catalogue } from "./catalogue";
import type { Exercise, Report } from "./exercise";
import { openExercise } from "./published";
import { familyOf, isInFamily, RecentPrograms } from "./recent-programs";
import { debugRun, TestView } from "./test-view";

/** Finds a program's exercise by its ISA, then by its starter's name, and else asks the user. */
async function pickExercise(all: Exercise[], program: vscode.TextDocument, isas: IsaResolver) {
  const families = await Promise.all(all.map((exercise) => familyOf(exercise, isas)));
  const fitting = all.filter((_, index) => isInFamily(families[index], program));
  if (fitting.length === 0) throw new Error("There is no exercise for this program's machine.");
  const name = baseName(program.uri.path);
  const named = fitting.filter(({ starterName }) => starterName === name);
  const candidates = named.length === 1 ? named : fitting;
  if (candidates.length === 1) return candidates[0];
  const picked = await vscode.window.showQuickPick(
    candidates.map((exercise) => ({
      exercise,
      label: exercise.title,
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
): Promise<void> {
  const checkedText = program.getText();
  const score = `${exercise.title}: ${report.score} of ${report.maxScore} points.`;
  const failures = report.cases.filter(({ passed }) => !passed);
  const failure = failures.find(({ launch }) => launch) ?? failures[0];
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
  labIsas: LabIsas,
): vscode.Disposable {
  const catalogue = new Catalogue(backends, labIsas);
  const recentPrograms = new RecentPrograms(isas);
  // The view is made on demand, or every workspace would have a Testing view.
  let view: TestView | undefined;

  function update(): void {
    const hasExercises = catalogue.entries.length > 0;
    if (hasExercises) view ??= new TestView(catalogue, recentPrograms);
    view?.update();
    isas.setExerciseIsas(catalogue.describedIsas);
    void vscode.commands.executeCommand("setContext", "steplab.hasExercises", hasExercises);
  }

  function markRecent(editor: vscode.TextEditor | undefined): void {
    if (editor) recentPrograms.markRecent(editor.document);
  }

  async function check(uri?: vscode.Uri): Promise<void> {
    const program = await vscode.workspace.openTextDocument(uri ?? currentFile());
    await catalogue.searched;
    await catalogue.reloadLab();
    if (!(await detection.require(program))) return;
    const exercise = await pickExercise(catalogue.exercises, program, isas);
    if (!exercise || !view) return;
    const report = await view.check(exercise, program);
    if (report) await showReport(exercise, report, program);
  }

  markRecent(vscode.window.activeTextEditor);
  return vscode.Disposable.from(
    catalogue.onDidChange(update),
    catalogue.watch(),
    vscode.window.onDidChangeActiveTextEditor(markRecent),
    { dispose: () => view?.dispose() },
    registerCommands({
      check,
      openExercise: async () => openExercise(await catalogue.reloadLab(), detection),
    }),
  );
}
