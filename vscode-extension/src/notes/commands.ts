import * as vscode from "vscode";

import type { Note } from "../../../clients/web/src/api/types";
import type { MachineState } from "../../../clients/web/src/protocol/steplab-dap";
import { formatNumber, messageOf } from "../../../clients/web/src/ui/format";
import { asPlainText, escapeIcons, registerCommands } from "../commands";
import { attachOwnFile, describe } from "../debug/commands";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import type { LabSessions } from "../lab/sessions";
import { labelOf } from "./labels";
import type { NoteComment } from "./noted-file";
import { Notes } from "./notes";

function stateOf(session: vscode.DebugSession): Thenable<MachineState> {
  return session.customRequest("steplab/state", {});
}

/** VS Code has emptied the box by the time that a failure is known, so this offers the text back. */
async function saveNote(text: string, save: () => Promise<unknown>): Promise<void> {
  try {
    await save();
  } catch (error) {
    const message = asPlainText(`Your note was not saved: ${messageOf(error)}`);
    void vscode.window
      .showErrorMessage(message, "Copy Its Text")
      .then((chosen) => chosen && vscode.env.clipboard.writeText(text));
  }
}

async function goToStep(session: vscode.DebugSession, step: number): Promise<void> {
  const { start, end } = (await stateOf(session)).history;
  if (step < start || step > end) {
    const reach = `from step ${formatNumber(start)} to ${formatNumber(end)}`;
    throw new Error(`This run has no step ${formatNumber(step)}. It goes ${reach}.`);
  }
  await session.customRequest("steplab/seek", { step });
}

async function deleteNote({ file, note }: NoteComment): Promise<void> {
  const options = { modal: true, detail: note.text };
  if (await vscode.window.showWarningMessage("Delete this note?", options, "Delete"))
    await file.remove(note);
}

function showNote({ uri, line }: { uri: vscode.Uri; line: number }) {
  const selection = new vscode.Range(line - 1, 0, line - 1, 0);
  return vscode.window.showTextDocument(uri, { selection, viewColumn: vscode.ViewColumn.One });
}

export function registerNotes(lab: Lab, files: LabFiles, sessions: LabSessions): vscode.Disposable {
  const notes = new Notes(lab, files, sessions);

  function requireOwnSession() {
    const active = sessions.requireActive("leave or read notes on");
    if (active.isReadOnly) throw new Error("A presentation has no notes. Take a copy first.");
    return active;
  }

  function addNote({ thread, text }: vscode.CommentReply): Promise<void> {
    return saveNote(text, async () => {
      const file = notes.on(thread.uri);
      if (!file) throw new Error("this text no longer belongs to a machine in the lab.");
      await file.add(thread, text);
    });
  }

  /** The note also gets the step's line, so that it shows where the machine stands. */
  async function noteStep(): Promise<void> {
    const { session, machine } = requireOwnSession();
    const { status, step, focus } = await stateOf(session);
    if (status === "running") throw new Error("Pause the program at the step that you mean first.");
    const source = (await describe(session)).program.text;
    const prompt = `Your note on step ${formatNumber(step)}`;
    const text = await vscode.window.showInputBox({ prompt, ignoreFocusOut: true });
    if (!text) return;
    const place = focus.line && !focus.file ? { line: focus.line, source } : {};
    const route = `/machines/${machine}/notes`;
    await saveNote(text, () => lab.call("POST", route, { text, step, ...place }));
  }

  async function goToNote({ file: { machine, uri }, note }: NoteComment): Promise<void> {
    const opened = await sessions.open(machine, () => attachOwnFile(machine, uri));
    if (opened && note.step !== null) await goToStep(opened.session, note.step);
  }

  async function pickNotedStep(): Promise<void> {
    const { session, machine } = requireOwnSession();
    const all = await lab.call<Note[]>("GET", `/machines/${machine}/notes`);
    const items = all.flatMap((note) => {
      const description = escapeIcons(`${note.author}, ${labelOf(note)}`);
      const label = escapeIcons(note.text.replace(/\s+/g, " "));
      return note.step === null ? [] : [{ step: note.step, label, description }];
    });
    if (items.length === 0) throw new Error("Nobody has left a note on a step of this machine.");
    const picked = await vscode.window.showQuickPick(items, { placeHolder: "Go to which step?" });
    if (picked) await goToStep(session, picked.step);
  }

  return vscode.Disposable.from(
    notes.watch(),
    registerCommands({
      addNote,
      replyToNote: addNote,
      discardNote: ({ thread }: vscode.CommentReply) => thread.dispose(),
      deleteNote,
      showNote,
      noteStep,
      goToNote,
      pickNotedStep,
    }),
  );
}
