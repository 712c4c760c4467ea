import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import { describe } from "../debug/commands";
import type { InputView } from "../debug/focus";
import type { LaunchTracker } from "../debug/launch-tracker";
import { programUri } from "../debug/program";

/** What the extension posts to the Machine view's page. */
export type ToPage =
  /** Takes the view down, and shows the notice in its place. */
  | { kind: "notice"; text: string }
  | { kind: "mount" }
  | { kind: "staleness"; isStale: boolean }
  | { kind: "event"; event: string; body: unknown }
  | { kind: "response"; id: number; body?: unknown; error?: string };

export type FromPage =
  | { kind: "ready" }
  | { kind: "request"; id: number; command: string; args?: object }
  | { kind: "reload" }
  | { kind: "revealLine"; line: number; file?: number };

/** DAP sends no `continued` for the editor's own moves, and the page cannot see those. */
const moves = ["continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue", "goto"];
const edits = ["setVariable", "setExpression", "writeMemory"];

function pageOf(webview: vscode.Webview, folder: vscode.Uri): string {
  const url = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(folder, name));
  const own = webview.cspSource;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src ${own}; style-src ${own}" />
    <link rel="stylesheet" href="${url("main.css")}" />
  </head>
  <body><script src="${url("main.js")}"></script></body>
</html>`;
}

/** `source` must be the server's own: in a remote window, `customRequest` makes its path a URI. */
async function revealLine(
  session: vscode.DebugSession,
  source: DebugProtocol.Source,
  line: number,
) {
  const uri = source.path
    ? programUri(source.path)
    : vscode.debug.asDebugSourceUri({ ...source, path: source.name }, session);
  const shown = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.path === uri.path && document.uri.query === uri.query,
  );
  await vscode.window.showTextDocument(shown?.document.uri ?? uri, {
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
    selection: new vscode.Range(line - 1, 0, line - 1, 0),
  });
}

function hasKeyboard(session: vscode.DebugSession): Promise<boolean> {
  return describe(session).then(
    ({ isa }) => isa.hasKeyboard,
    () => false,
  );
}

/** The panel beside the editor. It shows the machine of whichever session is active. */
export class MachinePanel
  implements vscode.DebugAdapterTrackerFactory, vscode.WebviewPanelSerializer, InputView
{
  static readonly viewType = "steplab.machine";

  private panel?: vscode.WebviewPanel;
  /** This maps each session that has a machine to whether it is connected just now. */
  private readonly sessions = new Map<vscode.DebugSession, boolean>();
  private readonly sources = new WeakMap<vscode.DebugSession, DebugProtocol.Source[]>();
  private readonly ended = new WeakSet<vscode.DebugSession>();
  private shown?: vscode.DebugSession;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly launchTracker: LaunchTracker,
  ) {
    launchTracker.onDidChangeStaleness(() => this.showStaleness());
  }

  get isFocused(): boolean {
    return this.panel?.active ?? false;
  }

  async open(preserveFocus: boolean): Promise<void> {
    // In an empty window the panel would take the only group, and the source would then cover it.
    if (vscode.window.tabGroups.all.every(({ tabs }) => tabs.length === 0)) {
      const sideBySide = { orientation: 0, groups: [{}, {}] };
      await vscode.commands.executeCommand("vscode.setEditorLayout", sideBySide);
    }
    if (this.panel) return this.panel.reveal(undefined, preserveFocus);
    const place = { viewColumn: vscode.ViewColumn.Two, preserveFocus };
    this.setUpPanel(vscode.window.createWebviewPanel(MachinePanel.viewType, "Machine", place));
  }

  async showTerminal(session: vscode.DebugSession, takesFocus: boolean): Promise<boolean> {
    if (!(await hasKeyboard(session))) return false;
    if (takesFocus) await this.open(false);
    return true;
  }

  /** VS Code calls this for the panel that was open before the window was reloaded. */
  async deserializeWebviewPanel(panel: vscode.WebviewPanel): Promise<void> {
    if (this.panel) panel.dispose();
    else this.setUpPanel(panel);
  }

  follow(session: vscode.DebugSession | undefined): void {
    if (session && session !== this.shown && this.sessions.has(session)) this.show(session);
  }

  createDebugAdapterTracker(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    return {
      onDidSendMessage: (message: DebugProtocol.Event | DebugProtocol.Response) => {
        if ("event" in message) this.onEvent(session, message.event, message.body);
        else if (message.success) this.onResponse(session, message.command);
      },
      onWillStopSession: () => {
        this.sessions.delete(session);
        this.ended.add(session);
        if (session === this.shown) this.show([...this.sessions.keys()].pop());
      },
    };
  }

  private setUpPanel(panel: vscode.WebviewPanel): void {
    const folder = vscode.Uri.joinPath(this.extensionUri, "webview");
    panel.webview.options = { enableScripts: true, localResourceRoots: [folder] };
    panel.webview.html = pageOf(panel.webview, folder);
    panel.webview.onDidReceiveMessage((message: FromPage) => this.fromPage(message));
    panel.onDidDispose(() => (this.panel = undefined));
    this.panel = panel;
  }

  private onResponse(session: vscode.DebugSession, command: string): void {
    if (moves.includes(command)) this.onEvent(session, "continued", { threadId: 1 });
    if (edits.includes(command)) this.onEvent(session, "invalidated", {});
    if (["launch", "attach"].includes(command)) void this.onAttached(session);
  }

  /** A program with a keyboard needs the view's terminal, even in a run without debugging. */
  private async onAttached(session: vscode.DebugSession): Promise<void> {
    if (session.configuration.noDebug && !(await hasKeyboard(session))) return;
    if (this.ended.has(session)) return;
    this.sessions.set(session, true);
    this.show(session);
    if (vscode.workspace.getConfiguration("steplab").get("openMachineView")) await this.open(true);
  }

  private async sourceOf(session: vscode.DebugSession, file: number | undefined) {
    const { others = [] } = (await describe(session)).program;
    if (file) return others[file - 1]?.source;
    const isOwn = ({ name }: DebugProtocol.Source) =>
      !others.some(({ source }) => source.name === name);
    return this.sources.get(session)?.find(isOwn);
  }

  private onEvent(session: vscode.DebugSession, event: string, body: unknown): void {
    if (event === "loadedSource") {
      const { reason, source } = body as DebugProtocol.LoadedSourceEvent["body"];
      if (reason === "new")
        this.sources.set(session, [{ ...source }, ...(this.sources.get(session) ?? [])]);
    } else if (event === "steplab/connection" && this.sessions.has(session)) {
      this.sessions.set(session, (body as { connected: boolean }).connected);
      if (session === this.shown) this.show(session);
    } else if (session === this.shown) {
      this.post({ kind: "event", event, body });
    }
  }

  private show(session: vscode.DebugSession | undefined): void {
    this.shown = session;
    if (!session) this.post({ kind: "notice", text: "Press F5 in a program to see its machine." });
    else if (this.sessions.get(session)) this.post({ kind: "mount" });
    else this.post({ kind: "notice", text: "Reconnecting to the server…" });
    this.showStaleness();
  }

  private showStaleness(): void {
    this.post({ kind: "staleness", isStale: this.launchTracker.isStale(this.shown) });
  }

  private async fromPage(message: FromPage): Promise<void> {
    const session = this.shown;
    if (message.kind === "ready") return this.show(session);
    if (message.kind === "reload") return vscode.commands.executeCommand("steplab.reload");
    if (message.kind === "revealLine") {
      const source = session && (await this.sourceOf(session, message.file));
      return source && revealLine(session, source, message.line);
    }
    try {
      if (!session) throw new Error("The session has ended.");
      const body = await session.customRequest(message.command, message.args);
      this.post({ kind: "response", id: message.id, body });
    } catch (error) {
      this.post({ kind: "response", id: message.id, error: (error as Error).message });
    }
  }

  private post(message: ToPage): void {
    void this.panel?.webview.postMessage(message);
  }
}
