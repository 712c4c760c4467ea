import * as vscode from "vscode";

import { toBase64 } from "../../../clients/wasm/src/base64";
import type { LaunchArguments } from "../../../clients/web/src/protocol/steplab-dap";
import { findDocument, isUri, readFile } from "../files";

/** Returns the name by which VS Code's breakpoints know a file, which the launch must use too. */
export function programName(uri: vscode.Uri): string {
  return uri.scheme === "file" ? uri.fsPath : uri.toString();
}

/** This undoes `programName`. */
export function programUri(program: string): vscode.Uri {
  return isUri(program) ? vscode.Uri.parse(program) : vscode.Uri.file(program);
}

/** Tells whether a session runs the user's own file, so that an edit of it can be reloaded. */
export function ownsProgram({ configuration }: vscode.DebugSession): boolean {
  return configuration.request === "launch" || configuration.ownsProgram === true;
}

/** Returns the editor's text if it is unsaved, or else the bytes for the server to decode. */
export async function readProgram(
  program: string,
): Promise<Pick<LaunchArguments, "source" | "sourceBase64" | "programUri">> {
  const uri = programUri(program);
  const document = findDocument(uri);
  if (document && (document.isDirty || document.isUntitled)) {
    return { programUri: uri.toString(), source: document.getText() };
  }
  return { programUri: uri.toString(), sourceBase64: toBase64(await readFile(uri, program)) };
}

/** Opens `URI#Lline,column`, the link in the message of a program that does not assemble. */
export async function openErrorLink(link: string): Promise<void> {
  const uri = vscode.Uri.parse(link);
  const [line = 1, column = 1] = uri.fragment.match(/\d+/g)?.map(Number) ?? [];
  const place = new vscode.Position(line - 1, column - 1);
  await vscode.window.showTextDocument(uri.with({ fragment: "" }), {
    selection: new vscode.Range(place, place),
  });
}

/** Returns a program's text, or a binary file's bytes, for comparing with a later version. */
export async function contentsOf(uri: vscode.Uri): Promise<string | undefined> {
  if (uri.path.endsWith(".steplab")) return undefined;
  try {
    return (await vscode.workspace.openTextDocument(uri)).getText();
  } catch {
    return vscode.workspace.fs.readFile(uri).then(toBase64, () => undefined);
  }
}
