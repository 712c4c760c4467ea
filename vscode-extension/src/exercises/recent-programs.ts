import * as vscode from "vscode";

import { folderOf } from "../files";
import type { IsaResolver } from "../isas/resolver";
import type { LabFiles } from "../lab/files";
import type { OwnMachines } from "../lab/own-machines";
import { assignmentOf, builtInLanguage, languageOf } from "../language/languages";
import type { Exercise } from "./exercise";

const maxOffered = 500;

/** The dialects of a family can run each other's programs, or at least say why they cannot. */
export interface Family {
  family: string;
  extensions: string[];
}

export async function familyOf(exercise: Exercise, isas: IsaResolver): Promise<Family | undefined> {
  const description = exercise.isaDescription;
  if (description) return (await isas.read({ description })).own;
  return builtInLanguage(builtInLanguage(exercise.isa)?.family);
}

export function isInFamily(wanted: Family | undefined, program: vscode.TextDocument): boolean {
  const language = languageOf(program);
  const family = language?.family ?? assignmentOf(program.uri)?.own?.family;
  // Where a description cannot be read, the grader has the better message.
  return language !== undefined && (!family || !wanted || family === wanted.family);
}

async function pickProgram(
  exercise: Exercise,
  own: string[],
): Promise<vscode.TextDocument | undefined> {
  const pattern = `**/*{${[...own, ".asm", ".txt"].join(",")}}`;
  const files = await vscode.workspace.findFiles(pattern, undefined, maxOffered);
  if (files.length === 0) throw new Error(`Open your program for ${exercise.title} first.`);
  const folder = exercise.uri && `${folderOf(exercise.uri).path}/`;
  const distance = (uri: vscode.Uri) => (folder && uri.path.startsWith(folder) ? 0 : 1);
  const picked = await vscode.window.showQuickPick(
    files
      .sort((a, b) => distance(a) - distance(b) || a.path.localeCompare(b.path))
      .map((uri) => ({ uri, label: vscode.workspace.asRelativePath(uri) })),
    { placeHolder: `Check which program against ${exercise.title}?` },
  );
  return picked && vscode.workspace.openTextDocument(picked.uri);
}

/** Finds the program for an exercise's Run button. */
export class RecentPrograms {
  /** The latest comes first. */
  private recent: vscode.TextDocument[] = [];

  constructor(
    private readonly isas: IsaResolver,
    private readonly files: LabFiles,
    private readonly machines: OwnMachines,
  ) {}

  markRecent(document: vscode.TextDocument): void {
    this.recent = [
      document,
      ...this.recent.filter((other) => other !== document && !other.isClosed),
    ];
  }

  async find(exercise: Exercise): Promise<vscode.TextDocument | undefined> {
    const family = await familyOf(exercise, this.isas);
    const found = exercise.uri ? this.findLatest(family) : await this.findTied(exercise);
    const program = found ?? (await pickProgram(exercise, family?.extensions ?? []));
    if (!program) return undefined;
    if (!found && !exercise.uri) await this.machines.setExercise(program.uri, exercise.id);
    this.markRecent(program);
    return program;
  }

  private findLatest(family: Family | undefined): vscode.TextDocument | undefined {
    return this.recent.find(
      (document) =>
        !document.isClosed && document.uri.scheme !== "debug" && isInFamily(family, document),
    );
  }

  /** A lab records and counts each check, so it gets only a file that is tied to the exercise. */
  private async findTied({ id }: Exercise): Promise<vscode.TextDocument | undefined> {
    const latest = this.recent.find(
      ({ isClosed, uri }) => !isClosed && this.files.of(uri).exercise === id,
    );
    if (latest) return latest;
    const tied = await this.files.find("exercise", id);
    const here = tied.find((file) => vscode.workspace.getWorkspaceFolder(file));
    return here && vscode.workspace.openTextDocument(here);
  }
}
