import * as vscode from "vscode";

import { formatCount, formatPercent } from "../../../clients/web/src/ui/format";
import { escapeIcons, inform, showFailure } from "../commands";
import { launch } from "../debug/commands";
import { baseName } from "../files";
import type { BrokenExercise, Catalogue } from "./catalogue";
import { readCause } from "./cause";
import type { CaseResult, Exercise, Report } from "./exercise";
import type { RecentPrograms } from "./recent-programs";
import { runArguments } from "./run-arguments";
import type { ExerciseTerms } from "./terms";
import { describeLimits, describeReport } from "./wording";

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

/** VS Code keeps verdicts by an item's id, and those of earlier cases must not show. */
function itemIdOf({ id, version }: Exercise): string {
  return version === undefined ? id : `${id} ${version}`;
}

/** The test's output is a terminal, and a case's name may come from a lab. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

function outputOf(file: string, report: Report): string {
  const cases = report.cases.map(({ name, passed, steps }) => {
    const figure = steps ? `, ${formatCount(steps, "step")}` : "";
    return `  ${name}: ${passed ? "passed" : "failed"}${figure}`;
  });
  const lines = [`${file}: ${describeReport(report)}`, ...cases];
  return lines.map((line) => `${printable(line)}\r\n`).join("");
}

/** Shows exercises in the Testing view, with Run and Debug on each case. */
export class TestView {
  private readonly controller = vscode.tests.createTestController("steplab", "Steplab");
  private readonly runProfile: vscode.TestRunProfile;
  /** This has the last check of each of the lab's exercises, for as long as its cases stay. */
  private readonly checks = new Map<string, { file: vscode.Uri; source: string; report: Report }>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly recentPrograms: RecentPrograms,
    private readonly exerciseTerms: ExerciseTerms,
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
    this.dropStaleChecks();
  }

  /** The items stay, so that a check which changes what is left keeps its own run. */
  updateLabels(): void {
    for (const exercise of this.catalogue.exercises) {
      const item = this.controller.items.get(itemIdOf(exercise));
      if (item) item.label = this.labelOf(exercise);
    }
  }

  /** Grades the whole exercise, and shows the verdicts as a run of its tests. */
  async check(exercise: Exercise, program: vscode.TextDocument): Promise<Report | undefined> {
    const item = this.controller.items.get(itemIdOf(exercise));
    const request = new vscode.TestRunRequest(item && [item], undefined, this.runProfile);
    return this.grade(request, exercise, program, this.casesOf(request, exercise));
  }

  private dropStaleChecks(): void {
    for (const { id, title, version } of this.catalogue.exercises) {
      const last = this.checks.get(id);
      if (!last || last.report.version === version) continue;
      this.checks.delete(id);
      inform(`The staff have changed the cases of ${title}, so your last result is out of date.`, {
        title: "Check Again",
        command: "steplab.check",
        argument: last.file,
      });
    }
  }

  private labelOf({ id, title, uri, isa }: Exercise): string {
    const facts = uri ? [isa] : ["in the lab", ...describeLimits(this.exerciseTerms.of(id))];
    return `${escapeIcons(title)} (${facts.join(", ")})`;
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
    const item = controller.createTestItem(itemIdOf(entry), this.labelOf(entry), entry.uri);
    for (const [index, { name, hidden, line }] of entry.cases.entries()) {
      const child = controller.createTestItem(name, hidden ? `${name} (hidden)` : name, entry.uri);
      child.sortText = String(index).padStart(6, "0");
      if (line) child.range = new vscode.Range(line - 1, 0, line - 1, 0);
      item.children.add(child);
    }
    return item;
  }

  private casesOf({ include, exclude }: vscode.TestRunRequest, exercise: Exercise) {
    const parent = this.controller.items.get(itemIdOf(exercise));
    const isIn = (items: readonly vscode.TestItem[], child: vscode.TestItem) =>
      items.some((item) =>
        item.parent
          ? item.parent.id === parent?.id && item.id === child.id
          : item.id === parent?.id,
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
    // A lab may cap the checks, so none is spent on a text whose report is known.
    const last = this.checks.get(exercise.id);
    const report =
      last?.source === program.getText()
        ? last.report
        : await this.grade(request, exercise, program, cases);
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
    const source = program.getText();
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
      run.appendOutput(outputOf(file, report));
      if (!exercise.uri) this.checks.set(exercise.id, { file: program.uri, source, report });
      return report;
    } catch (failure) {
      if (cancelling.signal.aborted) return undefined;
      throw failure;
    } finally {
      run.end();
      // The cases may have changed while the check ran.
      this.dropStaleChecks();
    }
  }
}
