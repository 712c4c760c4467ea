import * as vscode from "vscode";

import { runJob } from "../../../clients/web/src/api/jobs";
import type { Exercise as PublishedExercise } from "../../../clients/web/src/api/types";
import { asPlainText } from "../commands";
import { callApi } from "../connection/api";
import type { Server } from "../connection/server";
import { baseName, extensionOf } from "../files";
import type { Detection } from "../language/detection";
import { chosenIsa, languageOf, setIsa } from "../language/languages";
import type { Exercise } from "./exercise";

export function listPublished(server: Server): Promise<PublishedExercise[]> {
  return callApi(server, "GET", "/exercises");
}

/** Starters tend to share one name, so the student's file is called after the exercise. */
function fileNameOf({ name, starter }: PublishedExercise): string {
  const extension = extensionOf(starter?.path ?? "") || ".asm";
  return `${name}${extension}`.replace(/[^\p{L}\p{N}_. -]/gu, "-");
}

export function asExercise(server: Server, published: PublishedExercise): Exercise {
  return {
    ...published,
    isaDescription: published.isaSource,
    setup: { loadSources: published.loadSources, ignorePrivilege: published.ignorePrivilege },
    starterName: fileNameOf(published),
    grade(program, _cases, options) {
      const body = { source: program.getText(), path: baseName(program.uri.path) };
      const route = `/exercises/${published.id}/checks`;
      return runJob((...request) => callApi(server, ...request), route, body, options);
    },
  };
}

/** Opens the student's file for the exercise, which is made from the starter if it is missing. */
async function openFileOf(published: PublishedExercise): Promise<vscode.TextDocument> {
  const content = published.starter?.source ?? "";
  const folder = vscode.workspace.workspaceFolders?.[0];
  if (!folder) return vscode.workspace.openTextDocument({ content });
  const uri = vscode.Uri.joinPath(folder.uri, fileNameOf(published));
  const edit = new vscode.WorkspaceEdit();
  edit.createFile(uri, { ignoreIfExists: true, contents: new TextEncoder().encode(content) });
  await vscode.workspace.applyEdit(edit);
  return vscode.workspace.openTextDocument(uri);
}

export async function openExercise(all: PublishedExercise[], detection: Detection): Promise<void> {
  if (all.length === 0) throw new Error("This lab has not published an exercise yet.");
  const picked = await vscode.window.showQuickPick(
    all.map((published) => ({
      published,
      label: published.title,
      description: published.isa,
      detail: published.description,
    })),
    { placeHolder: "Open which exercise?" },
  );
  if (!picked) return;
  const { isa, isaSource, title, description } = picked.published;
  const document = await openFileOf(picked.published);
  // A described ISA needs no choice, since the exercise gives it to the file of this name.
  const needsChoice = !isaSource || document.isUntitled;
  if (needsChoice && (chosenIsa(document) ?? languageOf(document)?.isa) !== isa) {
    await setIsa(document, isa, "choice");
  }
  await detection.require(document);
  await vscode.window.showTextDocument(document, { preview: false });
  if (description)
    void vscode.window.showInformationMessage(asPlainText(`${title}: ${description}`));
}
