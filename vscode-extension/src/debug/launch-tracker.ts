import * as vscode from "vscode";

import type { IsaResolver } from "../isas/resolver";
import { ownsProgram } from "./program";
import { type LoadWatcher, Reloader } from "./reloader";

/** Tracks the session that runs the user's own file, and shows when its program has been edited. */
export class LaunchTracker {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeStaleness = this.changed.event;

  private current?: { session: vscode.DebugSession; reloader: Reloader };
  private readonly status = vscode.window.createStatusBarItem(
    "stale",
    vscode.StatusBarAlignment.Left,
  );
  private readonly mark = vscode.window.createTextEditorDecorationType({
    after: {
      contentText: "Edited: F5 reloads",
      color: new vscode.ThemeColor("editorWarning.foreground"),
      margin: "0 0 0 2em",
    },
  });

  constructor(
    private readonly isas: IsaResolver,
    private readonly watcher: LoadWatcher,
  ) {
    this.status.name = "Steplab: Edited Program";
    this.status.text = "$(warning) Edited: Reload";
    this.status.tooltip = "The machine still has the old program";
    this.status.command = "steplab.reload";
    this.status.backgroundColor = new vscode.ThemeColor("statusBarItem.warningBackground");
  }

  watch(): vscode.Disposable {
    return vscode.Disposable.from(
      this.status,
      this.mark,
      vscode.workspace.onDidChangeTextDocument(async ({ document }) => {
        const reloader = this.current?.reloader;
        if (reloader?.hasFile(document.uri) && (await reloader.check())) this.markEdit();
      }),
      this.isas.onDidChange(() => this.current?.reloader.check()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.markEdit()),
      vscode.debug.onDidTerminateDebugSession(({ id }) => {
        if (id !== this.current?.session.id) return;
        this.current = undefined;
        this.show();
      }),
    );
  }

  /** A new run replaces the old one, which would otherwise keep the editor and the F10 key. */
  async begin(session: vscode.DebugSession): Promise<Reloader> {
    const reloader = new Reloader(session, this.isas, this.watcher, () => this.show());
    if (!ownsProgram(session)) return reloader;
    if (this.current) await vscode.debug.stopDebugging(this.current.session);
    this.current = { session, reloader };
    this.show();
    return reloader;
  }

  isStale(session: vscode.DebugSession | undefined): boolean {
    return (
      this.current !== undefined &&
      this.current.session.id === session?.id &&
      this.current.reloader.isStale
    );
  }

  async reload(): Promise<void> {
    if (!this.current) throw new Error("There is no program to reload. Press F5 to run one.");
    await this.current.session.customRequest("steplab/reload", {});
  }

  private show(): void {
    const isStale = this.isStale(this.current?.session);
    if (isStale) this.status.show();
    else this.status.hide();
    void vscode.commands.executeCommand("setContext", "steplab.isStale", isStale);
    this.markEdit();
    this.changed.fire();
  }

  private markEdit(): void {
    const reloader = this.current?.reloader;
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const isEdited = reloader?.isStale && reloader.hasFile(document.uri);
      const line = isEdited ? reloader.firstEditedLine(document) : undefined;
      const lines = line === undefined ? [] : [document.lineAt(line)];
      editor.setDecorations(
        this.mark,
        lines.map(({ range }) => new vscode.Range(range.end, range.end)),
      );
    }
  }
}
