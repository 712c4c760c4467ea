// A file may be on a disk, in a browser or in a repository, so it is always named by a URI and read
// through VS Code.
import * as vscode from "vscode";

export { baseName, extensionOf } from "../../clients/web/src/shell/files";

export function folderOf(file: vscode.Uri): vscode.Uri {
  return vscode.Uri.joinPath(file, "..");
}

export function isMissingFile(error: unknown): boolean {
  return error instanceof vscode.FileSystemError && error.code === "FileNotFound";
}

/** A failure's message is fit to show, and calls the file by `name`. */
export async function readFile(uri: vscode.Uri, name: string): Promise<Uint8Array> {
  try {
    return await vscode.workspace.fs.readFile(uri);
  } catch (error) {
    const cause = isMissingFile(error) ? "there is no such file" : error;
    throw new Error(`Cannot read ${name}: ${cause}.`);
  }
}

/**
 * Finds the file that a path names, where a relative one starts at `folder`. VS Code expands
 * `${file}` and `${workspaceFolder}` to bare paths, so an absolute one gets its scheme back here.
 */
export function resolvePath(path: string, folder: vscode.Uri | undefined): vscode.Uri {
  const slashed = path.replaceAll("\\", "/");
  if (folder && !/^(\/|[a-z]:\/)/i.test(slashed)) return vscode.Uri.joinPath(folder, slashed);

  const onDisk = vscode.Uri.file(path);
  const places = [
    folder,
    ...(vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri),
    vscode.window.activeTextEditor?.document.uri,
  ];
  const holder = places.find(
    (place) => place && `${onDisk.path}/`.startsWith(place.path.replace(/\/?$/, "/")),
  );
  return holder && holder.scheme !== "file" ? holder.with({ path: onDisk.path }) : onDisk;
}
