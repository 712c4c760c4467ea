// A note belongs to a machine of the lab. `Notes` finds the documents that show a machine's program,
// and gives each a `NotedFile`, which draws the notes as VS Code's comments.
import * as vscode from "vscode";

import type { Note } from "../../../clients/web/src/api/types";
import { inform } from "../commands";
import { describe } from "../debug/commands";
import { programUri } from "../debug/program";
import { baseName, exists, findDocument } from "../files";
import type { LabFiles } from "../lab/files";
import type { Lab } from "../lab/lab";
import type { LabSession, LabSessions } from "../lab/sessions";
import { ProgramTexts } from "../machine-view/program-texts";
import { NotedFile } from "./noted-file";

export class Notes {
  private readonly controller = vscode.comments.createCommentController("steplab", "Steplab");
  /** The key is a URI. */
  private readonly noted = new Map<string, NotedFile>();
  /** Looking for the documents takes time, and the next search must not overtake it. */
  private searching = Promise.resolve();
  private lastAnnounced?: string;

  constructor(
    private readonly lab: Lab,
    private readonly files: LabFiles,
    private readonly sessions: LabSessions,
  ) {
    this.controller.options = {
      prompt: "Reply…",
      placeHolder: "Only the owner and the staff see notes",
    };
  }

  watch(): vscode.Disposable {
    const { window, workspace } = vscode;
    const update = () => void (this.searching = this.searching.then(() => this.update()));
    update();
    return vscode.Disposable.from(
      this.files.onDidChange(update),
      this.sessions.onDidChange(update),
      this.lab.onDidChangeRefusal(update),
      window.onDidChangeVisibleTextEditors(update),
      workspace.onDidOpenTextDocument(({ uri }) => this.on(uri)?.onNewText()),
      workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0) this.on(document.uri)?.onNewText();
      }),
      { dispose: () => this.noted.forEach((file) => file.dispose()) },
      this.controller,
    );
  }

  on(uri: vscode.Uri): NotedFile | undefined {
    return this.noted.get(`${uri}`);
  }

  private async update(): Promise<void> {
    const wanted = this.lab.isMember ? await this.findDocuments() : new Map<string, string>();
    const gone = [...this.noted].filter(([key, { machine }]) => wanted.get(key) !== machine);
    for (const [key, file] of gone) {
      file.dispose();
      this.noted.delete(key);
    }
    const added = [...wanted].filter(([key]) => !this.noted.has(key));
    for (const [key, machine] of added) {
      const uri = vscode.Uri.parse(key);
      const announce = this.announce.bind(this);
      this.noted.set(key, new NotedFile(uri, machine, this.lab, this.controller, announce));
    }
    if (gone.length + added.length === 0) return;
    // VS Code asks for the ranges again only when it is given a provider.
    this.controller.commentingRangeProvider = {
      provideCommentingRanges: ({ uri, lineCount }) =>
        this.on(uri) ? [new vscode.Range(0, 0, lineCount - 1, 0)] : [],
    };
  }

  /** Maps the URI of each document that shows a machine's program to that machine's id. */
  private async findDocuments(): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    for (const [uri, { machine }] of this.files.all) {
      if (!machine || uri.path.endsWith(".steplab")) continue;
      const isHere =
        findDocument(uri) || (vscode.workspace.getWorkspaceFolder(uri) && (await exists(uri)));
      if (isHere) found.set(`${uri}`, machine);
    }
    for (const each of this.sessions.all.filter(({ isReadOnly }) => !isReadOnly)) {
      for (const uri of await this.documentsOf(each)) found.set(`${uri}`, each.machine);
    }
    return found;
  }

  /** The debugger also shows the operating system and loaded files, which take no notes. */
  private async documentsOf({ session }: LabSession): Promise<vscode.Uri[]> {
    const { request, program } = session.configuration;
    const own = request === "attach" && program ? [programUri(program)] : [];
    const fromServer = vscode.workspace.textDocuments.filter(
      ({ uri }) =>
        uri.scheme === "debug" && new URLSearchParams(uri.query).get("session") === session.id,
    );
    if (fromServer.length === 0) return own;
    const description = await describe(session).catch(() => undefined);
    const texts = new ProgramTexts(description?.program);
    // While the connection is lost, those that have notes keep them.
    const isProgram = (text: vscode.TextDocument) =>
      description ? texts.fileOf(text) === 0 : this.on(text.uri);
    return [...own, ...fromServer.filter(isProgram).map(({ uri }) => uri)];
  }

  /** A note in a file that is on show opens there, and needs no notification. */
  private announce({ uri, machine }: NotedFile, note: Note): void {
    const isOnShow = vscode.window.visibleTextEditors.some(
      ({ document }) => this.on(document.uri)?.machine === machine,
    );
    if (isOnShow || note.id === this.lastAnnounced) return;
    this.lastAnnounced = note.id;
    inform(`${note.author} left a note on ${baseName(uri.path)}: ${note.text}`, {
      title: "Show",
      command: "steplab.showNote",
      argument: { uri, line: note.line ?? 1 },
    });
  }
}
