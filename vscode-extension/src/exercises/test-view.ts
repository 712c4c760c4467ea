import * as vscode from "vscode";

import { formatPercent } from "../../../clients/web/src/ui/format";
import { showFailure } from "../commands";
import { launch } from "../debug/commands";
import { baseName } from "../files";
import type { BrokenExercise, Catalogue } from "./catalogue";
import { readCause } from "./cause";
import type { CaseResult, Exercise, Report } from "./exercise";
import type { RecentPrograms } from "./recent-programs";
import { runArguments } from "./run-arguments";

const hiddenFailure = "This hidden case failed. Its input stays on the lab's server.";

/** The run stops on entry. If it has a cause, the Machine view then takes it there. */
export async function debugRun(
  exercise: Exercise,
  program: vscode.Uri,
  { launch: run, cause }: Pick<CaseResult, "launch" | "cause">,
): Promise<void> {
  if (!run) throw new Error("There is no run to debug: this case is hidden.");
  await launch(program, {
    ...runArguments(exercise, run),
    stopOnEntry: true,
    cause: readCause(cause),
  });
}

function messageOf(result: CaseResult, report: Report, program: vscode.Uri): vscode.TestMessage {
  const message = new vscode.TestMessage(report.error || result.message || hiddenFailure);
  if (result.line) {
    message.location = new vscode.Location(program, new vscode.Position(result.line - 1, 0));
  }
  return message;
}

/** Shows exercises in the Testing view, with Run and Debug on each case. */
export class TestView {
  private readonly controller = vscode.tests.createTestController("steplab", "Steplab");
  private readonly runProfile: vscode.TestRunProfile;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly recentPrograms: RecentPrograms,
  ) {
    const { Run, Debug } = vscode.TestRunProfileKind;
    this.controller.refreshHandler = () => catalogue.reload().catch(showFailure);
    this.runProfile = this.controller.createRunProfile("Check", Run, (request, token) =>
      this.run(request, token).catch((error) => void showFailure(error)),
    );
    this.controller.createRunProfile("Debug", Debug, (request) =>
      this.debug(request).catch((error) => void showFailure(error)),
    );
  }

  dispose(): void {
    this.controller.dispose();
  }

  update(): void {
    this.controller.items.replace(this.catalogue.entries.map((entry) => this.itemOf(entry)));
  }

  /** Grades the whole exercise, and shows the verdicts as a run of its tests. */
  async check(exercise: Exercise, program: vscode.TextDocument): Promise<Report | undefined> {
    const item = this.controller.items.get(exercise.id);
    const request = new vscode.TestRunRequest(item && [item], undefined, this.runProfile);
    return this.grade(request, exercise, program, this.casesOf(request, exercise));
  }

  /** No item has a description, since a screen reader would say that in place of its name. */
  private itemOf(entry: Exercise | BrokenExercise): vscode.TestItem {
    const { controller } = this;
    if ("error" in entry) {
      const name = vscode.workspace.asRelativePath(entry.uri);
      return Object.assign(controller.createTestItem(entry.id, name, entry.uri), {
        error: entry.error,
      });
    }
    const title = `${entry.title} (${entry.uri ? entry.isa : "in the lab"})`;
    const item = controller.createTestItem(entry.id, title, entry.uri);
    for (const [index, { name, hidden, line }] of entry.cases.entries()) {
      const child = controller.createTestItem(name, hidden ? `${name} (hidden)` : name, entry.uri);
      child.sortText = String(index).padStart(6, "0");
      if (line) child.range = new vscode.Range(line - 1, 0, line - 1, 0);
      item.children.add(child);
    }
    return item;
  }

  private casesOf({ include, exclude }: vscode.TestRunRequest, exercise: Exercise) {
    const parent = this.controller.items.get(exercise.id);
    const isIn = (items: readonly vscode.TestItem[], child: vscode.TestItem) =>
      items.some((item) =>
        item.parent
          ? item.parent.id === exercise.id && item.id === child.id
          : item.id === exercise.id,
      );
    return [...(parent?.children ?? [])]
      .map(([, child]) => child)
      .filter((child) => (!include || isIn(include, child)) && !isIn(exclude ?? [], child));
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken) {
    for (const exercise of this.catalogue.exercises) {
      const cases = this.casesOf(request, exercise);
      if (cases.length === 0 || token.isCancellationRequested) continue;
      const program = await this.recentPrograms.find(exercise);
      if (program) await this.grade(request, exercise, program, cases);
    }
  }

  /** Opens the first of the cases that fails, and where none does, the first of them. */
  private async debug(request: vscode.TestRunRequest): Promise<void> {
    const exercise = this.catalogue.exercises.find((one) => this.casesOf(request, one).length > 0);
    const program = exercise && (await this.recentPrograms.find(exercise));
    if (!exercise || !program) return;
    const cases = this.casesOf(request, exercise);
    const report = await this.grade(request, exercise, program, cases);
    if (!report) return;
    const isAsked = ({ name }: { name: string }) => cases.some(({ id }) => id === name);
    const failure = report.cases.find((result) => isAsked(result) && result.launch);
    if (report.error) throw new Error(report.error);
    const passed = report.cases.find((result) => isAsked(result) && result.firstLaunch);
    const first = exercise.cases.find(isAsked)?.launch ?? passed?.firstLaunch;
    await debugRun(exercise, program.uri, failure ?? { launch: first });
  }

  /** There is no report if the user cancels the run. */
  private async grade(
    request: vscode.TestRunRequest,
    exercise: Exercise,
    program: vscode.TextDocument,
    cases: vscode.TestItem[],
  ): Promise<Report | undefined> {
    const file = baseName(program.uri.path);
    const run = this.controller.createTestRun(request, `${exercise.title}: ${file}`, false);
    const cancelling = new AbortController();
    run.token.onCancellationRequested(() => cancelling.abort());
    try {
      cases.forEach((item) => run.started(item));
      const names = cases.map(({ id }) => id);
      const report = await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Window, title: "Checking" },
        (progress) =>
          exercise.grade(program, names, {
            signal: cancelling.signal,
            onProgress: (fraction) => progress.report({ message: formatPercent(fraction) }),
          }),
      );
      for (const item of cases) {
        const result = report.cases.find(({ name }) => name === item.id);
        if (result?.passed) run.passed(item);
        else if (result) run.failed(item, messageOf(result, report, program.uri));
      }
      run.appendOutput(`${file}: ${report.score} of ${report.maxScore} points\r\n`);
      return report;
    } catch (failure) {
      if (cancelling.signal.aborted) return undefined;
      throw failure;
    } finally {
      run.end();
    }
  }
}
