import * as vscode from "vscode";

import type { Simulator } from "../connection/simulator";
import { baseName } from "../files";
import type { Exercise } from "./exercise";
import { chooseGrader } from "./graders";

/** Each candidate is opened, and a workspace of another kind can hold thousands. */
const maxCandidates = 500;

export async function findExerciseFiles(): Promise<vscode.Uri[]> {
  const skipped = "**/{node_modules,.git,target,.venv}/**";
  return vscode.workspace.findFiles("**/*.toml", skipped, maxCandidates);
}

/** Tells an exercise, even a broken one, from the TOML files of other tools. */
export async function looksLikeExercise(uri: vscode.Uri): Promise<boolean> {
  const bytes = await vscode.workspace.fs.readFile(uri).then(undefined, () => undefined);
  // Without its zero bytes, UTF-16 reads well enough for this.
  const text = new TextDecoder().decode(bytes).replaceAll("\0", "");
  return /\bisa\s*=/.test(text) && /\[\[\s*(case|sweep)\s*\]\]/.test(text);
}

export async function loadExercise(simulator: Simulator, uri: vscode.Uri): Promise<Exercise> {
  const { starter, ...listed } = await (await chooseGrader(simulator, uri)).list();
  return {
    ...listed,
    id: uri.toString(),
    uri,
    starterName: starter ? baseName(starter) : undefined,
    async grade(program, cases, options) {
      if (program.isUntitled || (program.isDirty && !(await program.save()))) {
        throw new Error("Save the program first.");
      }
      const grader = await chooseGrader(simulator, uri, program.uri);
      const only = cases.length < listed.cases.length ? cases : undefined;
      return grader.grade(program.uri, only, options);
    },
  };
}
