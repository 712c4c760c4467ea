import { execFile } from "node:child_process";
import path from "node:path";

import * as vscode from "vscode";

import type { Case, Exercise, Report } from "./exercise";

/** Each candidate is opened, and a workspace of another kind can hold thousands. */
const maxCandidates = 500;
const maxReportBytes = 64 << 20;
/** `steplab grade` exits with this status when it has worked and a case has failed. */
const caseFailed = 3;

function runGrade<Answer>(binary: string, args: string[], signal?: AbortSignal): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const options = { signal, maxBuffer: maxReportBytes };
    execFile(binary, ["grade", ...args], options, (error, stdout, stderr) => {
      if (error && error.code !== caseFailed && !stdout)
        reject(new Error(stderr.trim() || error.message));
      else resolve(stdout);
    });
  }).then((text) => JSON.parse(text as string));
}

export async function findExerciseFiles(): Promise<vscode.Uri[]> {
  const skipped = "**/{node_modules,.git,target,.venv}/**";
  return vscode.workspace.findFiles("**/*.toml", skipped, maxCandidates);
}

/** Tells an exercise, even a broken one, from the TOML files of other tools. */
export async function looksLikeExercise(uri: vscode.Uri): Promise<boolean> {
  const bytes = await vscode.workspace.fs.readFile(uri).then(Buffer.from, () => Buffer.of());
  // Without its zero bytes, UTF-16 reads well enough for this.
  const text = bytes.toString("latin1").replaceAll("\0", "");
  return /\bisa\s*=/.test(text) && /\[\[\s*(case|sweep)\s*\]\]/.test(text);
}

export async function loadExercise(binary: string, uri: vscode.Uri): Promise<Exercise> {
  const listed = await runGrade<{
    title: string;
    isa: string;
    starter: string | null;
    cases: Case[];
  }>(binary, [uri.fsPath, "--list"]);
  return {
    ...listed,
    id: uri.toString(),
    uri,
    starterName: listed.starter ? path.basename(listed.starter) : undefined,
    async grade(program, cases, { signal }) {
      if (program.isUntitled || (program.isDirty && !(await program.save()))) {
        throw new Error("Save the program first.");
      }
      const only = cases.length < listed.cases.length ? cases.map((name) => `--case=${name}`) : [];
      const args = [uri.fsPath, program.uri.fsPath, "--format", "json", ...only];
      return (await runGrade<[Report]>(binary, args, signal))[0];
    },
  };
}
