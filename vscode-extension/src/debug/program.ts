import * as vscode from "vscode";

import type { LaunchArguments } from "../../../clients/web/src/protocol/steplab-dap";

/** Returns the name by which VS Code's breakpoints know a file, which the launch must use too. */
export function programName(uri: vscode.Uri): string {
  return uri.scheme === "file" ? uri.fsPath : uri.toString();
}

export function programUri(program: string): vscode.Uri {
  // One letter before the colon is a Windows drive.
  return /^[a-z][\w+.-]+:/i.test(program) ? vscode.Uri.parse(program) : vscode.Uri.file(program);
}

export function findDocument(uri: vscode.Uri): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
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
  try {
    const bytes = await vscode.workspace.fs.readFile(uri);
    return { programUri: uri.toString(), sourceBase64: Buffer.from(bytes).toString("base64") };
  } catch (error) {
    const isMissing = error instanceof vscode.FileSystemError && error.code === "FileNotFound";
    throw new Error(`Cannot read ${program}: ${isMissing ? "there is no such file" : error}.`);
  }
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
    const asText = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");
    return vscode.workspace.fs.readFile(uri).then(asText, () => undefined);
  }
}
