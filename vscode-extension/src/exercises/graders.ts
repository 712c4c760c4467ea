// A local exercise is graded by `steplab grade`, or by the same code in the WebAssembly build.
import * as vscode from "vscode";

import { toBase64 } from "../../../clients/wasm/src/base64";
import type { Engine } from "../../../clients/wasm/src/engine";
import { exerciseNameOf, loadExercise } from "../../../clients/wasm/src/exercise";
import type { JobOptions } from "../../../clients/web/src/api/jobs";
import type { LaunchArguments } from "../../../clients/web/src/protocol/steplab-dap";
import type { Simulator } from "../connection/simulator";
import { baseName, folderOf, readFile, resolvePath } from "../files";
import type { Binary } from "../platform/platform";
import type { Exercise, Report } from "./exercise";

type Listing = Pick<Exercise, "title" | "isa" | "cases"> &
  Pick<LaunchArguments, "loadSources" | "ignorePrivilege"> & { starter?: string | null };

/** A grader reads its exercise anew for each call, since any of the files may have been edited. */
interface Grader {
  /** A description's path in a `launch` begins with the folder of this name of the exercise. */
  path: string;
  list(): Promise<Listing>;
  /** Without `cases`, it grades them all. */
  grade(program: vscode.Uri, cases: string[] | undefined, options: JobOptions): Promise<Report>;
}

function binaryGrader(binary: Binary, exercise: vscode.Uri): Grader {
  const run = async (args: string[], signal?: AbortSignal) =>
    JSON.parse(await binary.run(["grade", exercise.fsPath, ...args], signal));
  return {
    path: exercise.fsPath,
    list: () => run(["--list"]),
    async grade(program, cases = [], { signal }) {
      const only = cases.map((name) => `--case=${name}`);
      return (await run([program.fsPath, "--format", "json", ...only], signal))[0];
    },
  };
}

function engineGrader(engine: Engine, exercise: vscode.Uri): Grader {
  // Whoever has an exercise's file can read its hidden cases anyway.
  const viewer = "instructor";
  const path = vscode.workspace.asRelativePath(exercise);
  const readBeside = (name: string) => readFile(resolvePath(name, folderOf(exercise)), name);
  const load = async () =>
    loadExercise(engine, { path, bytes: await readFile(exercise, path), readBeside }, viewer);
  return {
    path,
    async list() {
      const { listing } = await load();
      const title = listing.title || exerciseNameOf(exercise.path);
      return { ...listing, title, starter: listing.starter?.path };
    },
    async grade(program, cases, options) {
      const { files } = await load();
      const name = baseName(program.path);
      const sourceBase64 = toBase64(await readFile(program, name));
      const job = { exercise: files, viewer, cases, path: name, sourceBase64 } as const;
      return engine.call("grade", job, options);
    },
  };
}

/** A binary is faster and uses every core, but it can open only the files on a disk. */
export async function chooseGrader(
  simulator: Simulator,
  exercise: vscode.Uri,
  program = exercise,
): Promise<Grader> {
  const areOnDisk = exercise.scheme === "file" && program.scheme === "file";
  const binary = areOnDisk ? await simulator.binary() : undefined;
  return binary ? binaryGrader(binary, exercise) : engineGrader(await simulator.engine(), exercise);
}
