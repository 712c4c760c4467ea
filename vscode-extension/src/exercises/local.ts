import * as vscode from "vscode";

import type { Simulator } from "../connection/simulator";
import { baseName, folderOf, resolvePath, roughText } from "../files";
import { namesDescription } from "../isas/comment";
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
  const text = roughText(bytes);
  return /\bisa\s*=/.test(text) && /\[\[\s*(case|sweep)\s*\]\]/.test(text);
}

/** Finds a file that an exercise names. A grader may have joined it to the exercise's `path`. */
function findBeside(name: string, path: string, exercise: vscode.Uri): vscode.Uri {
  const folder = path.replace(/[^\\/]*$/, "");
  return resolvePath(
    name.startsWith(folder) ? name.slice(folder.length) : name,
    folderOf(exercise),
  );
}

export async function loadExercise(simulator: Simulator, uri: vscode.Uri): Promise<Exercise> {
  const lister = await chooseGrader(simulator, uri);
  const { starter, loadSources, ignorePrivilege, ...listed } = await lister.list();
  const isa = listed.cases[0]?.launch?.isa;
  // The files themselves are loaded, so that they take breakpoints and edits.
  const load = loadSources?.map(({ name }) => `${findBeside(name, lister.path, uri)}`);
  return {
    ...listed,
    id: uri.toString(),
    uri,
    isaDescription: isa && namesDescription(isa) ? findBeside(isa, lister.path, uri) : undefined,
    setup: { load, ignorePrivilege },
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
