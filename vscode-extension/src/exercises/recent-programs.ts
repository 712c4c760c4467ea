import * as vscode from "vscode";

import { folderOf } from "../files";
import { languageOf, languages } from "../language/languages";
import type { Exercise } from "./exercise";

const maxOffered = 500;

function familyOf(exercise: Exercise): string | undefined {
  return languages.find(({ isa }) => isa === exercise.isa)?.family;
}

export function matchesIsa(exercise: Exercise, program: vscode.TextDocument): boolean {
  const language = languageOf(program);
  return language !== undefined && language.family === familyOf(exercise);
}

async function pickProgram(exercise: Exercise): Promise<vscode.TextDocument | undefined> {
  const own = languages.find(({ isa }) => isa === familyOf(exercise))?.extensions ?? [];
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

/** Finds the program for an exercise's Run button, which is the last one edited for its ISA. */
export class RecentPrograms {
  /** The latest comes first. */
  private recent: vscode.TextDocument[] = [];

  markRecent(document: vscode.TextDocument): void {
    this.recent = [
      document,
      ...this.recent.filter((other) => other !== document && !other.isClosed),
    ];
  }

  async find(exercise: Exercise): Promise<vscode.TextDocument | undefined> {
    const program =
      this.recent.find(
        (document) =>
          !document.isClosed && document.uri.scheme !== "debug" && matchesIsa(exercise, document),
      ) ?? (await pickProgram(exercise));
    if (program) this.markRecent(program);
    return program;
  }
}
