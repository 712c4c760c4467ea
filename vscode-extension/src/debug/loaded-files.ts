// These are the files of a launch's `load`. The extension sends them as it sends the program, so
// that they reach a lab and the WebAssembly build, and so that unsaved edits count.
import * as vscode from "vscode";

import type { LoadSource } from "../../../clients/web/src/protocol/steplab-dap";
import { exists, resolvePath } from "../files";
import { programName, programUri, readProgram } from "./program";

/** Gives each file the name by which VS Code's breakpoints know it. */
export function resolveLoad(load: unknown, folder: vscode.Uri | undefined): string[] | undefined {
  if (load === undefined) return undefined;
  if (!Array.isArray(load) || load.some((path) => typeof path !== "string"))
    throw new Error('“load” must be a list of files, such as ["data.asm"].');
  return load.map((path: string) => programName(resolvePath(path, folder)));
}

/** Lists the program's file and then the loaded ones. */
export function filesOf({ program, load = [] }: vscode.DebugConfiguration): vscode.Uri[] {
  return [program, ...load].map(programUri);
}

/** A host that reads files itself takes the symbols from beside an image too. */
async function symbolsBeside(name: string): Promise<string[]> {
  const symbols = name.replace(/\.(obj|hex|bin)$/i, ".sym");
  return symbols !== name && (await exists(programUri(symbols))) ? [symbols] : [];
}

async function readLoaded(name: string): Promise<LoadSource> {
  const { source, sourceBase64 = "" } = await readProgram(name);
  return source === undefined ? { name, base64: sourceBase64 } : { name, source };
}

export async function readLoadSources(configuration: vscode.DebugConfiguration) {
  const { program, load = [], loadSources = [] } = configuration;
  const names = new Set<string>();
  for (const name of load)
    [name, ...(await symbolsBeside(name))].forEach((each) => names.add(each));
  for (const name of await symbolsBeside(program)) names.add(name);
  const all: LoadSource[] = [...loadSources, ...(await Promise.all([...names].map(readLoaded)))];
  return all.length > 0 ? all : undefined;
}
