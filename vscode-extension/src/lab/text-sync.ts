import * as vscode from "vscode";

import type { Machine, MachineWithSource } from "../../../clients/web/src/api/types";
import { stemOf } from "../../../clients/web/src/shell/files";
import { inform } from "../commands";
import { hasStatus } from "../connection/server";
import { baseName, extensionOf } from "../files";
import { fileNameFrom } from "./file-name";
import type { LabFiles } from "./files";
import type { Lab } from "./lab";
import { createFile } from "./new-file";

/** This is FNV-1a, which is enough to notice an edit. The kind of line end does not count. */
function hashOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text.replace(/\r\n?/g, "\n")))
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}

/** An image or an exported machine has no text that a browser could have gone on with. */
async function openText(file: vscode.Uri): Promise<vscode.TextDocument | undefined> {
  if (file.path.endsWith(".steplab")) return undefined;
  return vscode.workspace.openTextDocument(file).then(undefined, () => undefined);
}

async function replaceText(document: vscode.TextDocument, text: string): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, new vscode.Range(0, 0, document.lineCount, 0), text);
  if (!(await vscode.workspace.applyEdit(edit)))
    throw new Error(`Cannot put the lab's text in ${baseName(document.uri.path)}.`);
  if (!document.isUntitled) await document.save();
}

/** Keeps a text that is about to be replaced, in a new file that is named after `file`. */
async function setAside({ path }: vscode.Uri, whose: string, text: string): Promise<void> {
  const copy = await createFile(fileNameFrom(`${stemOf(path)}-${whose}`, extensionOf(path)), text);
  // Without a folder the copy is unsaved, and only an editor keeps it.
  if (copy.isUntitled) await vscode.window.showTextDocument(copy, { preview: false });
  inform(`The other text is kept in ${baseName(copy.uri.path)}.`);
}

/**
 * A launch or a reload saves a file's text over its machine's, which the student may have edited in
 * a browser or on another computer. So the file is first brought up to date, and no text is lost.
 */
export class TextSync {
  constructor(
    private readonly lab: Lab,
    private readonly files: LabFiles,
  ) {}

  /** Resolves to false if both texts have changed, and the user has chosen neither. */
  async update(file: vscode.Uri): Promise<boolean> {
    const { machine: id, synced } = this.files.of(file);
    const document = id && (await openText(file));
    const machine = document && (await this.read(id));
    if (!document || !machine || machine.revision === synced?.revision) return true;

    const [ours, theirs] = [hashOf(document.getText()), hashOf(machine.source)];
    if (theirs !== ours && theirs !== synced?.hash) {
      if (ours !== synced?.hash) return this.askWhich(document, machine);
      await replaceText(document, machine.source);
      inform(`${baseName(file.path)} now has the changes that you made elsewhere.`);
    }
    this.record(file, machine, machine.source);
    return true;
  }

  /** Notes that the machine, at this revision, has this text of the file. */
  record(file: vscode.Uri, { id, revision }: Machine, text: string): void {
    this.files.tie(file, { machine: id, synced: { revision, hash: hashOf(text) } });
  }

  /** A machine that has been deleted has no text to lose. */
  async read(id: string): Promise<MachineWithSource | undefined> {
    try {
      return await this.lab.call("GET", `/machines/${id}`);
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  private async askWhich(document: vscode.TextDocument, machine: MachineWithSource) {
    const { uri } = document;
    const [useFile, useLab] = ["Use This File's Text", "Use the Lab's Text"];
    const answer = await vscode.window.showWarningMessage(
      `${baseName(uri.path)} has been changed both here and in the lab.`,
      {
        modal: true,
        detail:
          "You may have edited it in a browser or on another computer. " +
          "The text that you do not choose is kept in a new file.",
      },
      useFile,
      useLab,
    );
    if (answer === useLab) {
      await setAside(uri, "from-here", document.getText());
      await replaceText(document, machine.source);
      this.record(uri, machine, machine.source);
    } else if (answer === useFile) {
      await setAside(uri, "from-lab", machine.source);
      // The lab refuses this if its text has changed again while the question was open.
      const draft = { source: document.getText(), revision: machine.revision };
      const saved = await this.lab.call<Machine>("PUT", `/machines/${machine.id}/source`, draft);
      this.record(uri, saved, draft.source);
    }
    return answer !== undefined;
  }
}
