// The names and texts of these files come from a lab, and may be another student's.
import * as vscode from "vscode";

import { freeName, stemOf } from "../../../clients/web/src/shell/files";
import { extensionOf } from "../files";

/** Writes a file in the user's folder, and numbers it if the name is taken. It overwrites nothing. */
export async function createFile(name: string, content: string): Promise<vscode.TextDocument> {
  const { workspace } = vscode;
  const folder = workspace.workspaceFolders?.[0]?.uri;
  if (!folder) return workspace.openTextDocument({ content });

  const extension = extensionOf(name);
  const taken = (await workspace.fs.readDirectory(folder))
    .map(([entry]) => entry)
    .filter((entry) => extensionOf(entry).toLowerCase() === extension.toLowerCase());
  const uri = vscode.Uri.joinPath(folder, freeName(stemOf(name), taken.map(stemOf)) + extension);
  const edit = new vscode.WorkspaceEdit();
  edit.createFile(uri, { contents: new TextEncoder().encode(content) });
  if (!(await workspace.applyEdit(edit)))
    throw new Error(`Cannot create ${workspace.asRelativePath(uri)} in your folder.`);
  return workspace.openTextDocument(uri);
}
