import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { Description, MachineState } from "../../../clients/web/src/protocol/steplab-dap";
import { describe } from "../debug/commands";
import type { InputView } from "../debug/focus";
import type { LaunchTracker } from "../debug/launch-tracker";
import { programUri } from "../debug/program";
import type { FromPage, WhyProps } from "./messages";
import { Page } from "./page";
import { ProgramEditors } from "./program-editors";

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
  /** There is a page only while the panel is visible and its script has started. */
  private page?: Page;
  private readonly editors = new ProgramEditors((cursorLine) =>
    this.page?.post({ kind: "cursor", cursorLine }),
  );
  /** This maps each session that has a machine to whether it is connected just now. */
  private readonly sessions = new Map<vscode.DebugSession, boolean>();
  private readonly sources = new WeakMap<vscode.DebugSession, DebugProtocol.Source[]>();
  private readonly ended = new WeakSet<vscode.DebugSession>();
  private readonly hasStopped = new WeakSet<vscode.DebugSession>();
  /** Each of these waits until the page shows its session. */
  private readonly waitingWhys = new WeakMap<vscode.DebugSession, WhyProps>();
  private shown?: vscode.DebugSession;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly launchTracker: LaunchTracker,
  ) {
    launchTracker.onDidChangeStaleness(() => this.showStaleness());
  }

  watch(): vscode.Disposable {
    return this.editors.watch();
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

  /** A question takes the focus, so that its answer can be followed from the keyboard. */
  async showWhy(session: vscode.DebugSession, why: WhyProps): Promise<void> {
    this.waitingWhys.set(session, why);
    await this.open("cause" in why);
    this.postWaitingWhy();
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
    panel.webview.onDidReceiveMessage((message: FromPage) => {
      if (message.kind === "ready") this.setPage(new Page(panel.webview));
      else void this.fromPage(message);
    });
    panel.onDidChangeViewState(() => panel.visible || this.setPage(undefined));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.setPage(undefined);
    });
    this.panel = panel;
  }

  private setPage(page: Page | undefined): void {
    this.page?.onUnloaded();
    this.page = page;
    this.show(this.shown);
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

  /** VS Code opens a program only at a stop, and a follower may join while it runs or waits. */
  private async showRunningSource(session: vscode.DebugSession): Promise<void> {
    const { status, focus }: MachineState = await session.customRequest("steplab/state", {});
    const source = status !== "stopped" && (await this.sourceOf(session, focus.file));
    if (source) await revealLine(session, source, focus.line ?? 1);
  }

  private onEvent(session: vscode.DebugSession, event: string, body: unknown): void {
    if (event === "stopped") this.onStopped(session);
    if (event === "steplab/program" && session.configuration.follow)
      this.showRunningSource(session).catch(() => {});
    if (event === "loadedSource") {
      const { reason, source } = body as DebugProtocol.LoadedSourceEvent["body"];
      if (reason === "new")
        this.sources.set(session, [{ ...source }, ...(this.sources.get(session) ?? [])]);
    } else if (event === "steplab/connection" && this.sessions.has(session)) {
      this.sessions.set(session, (body as { connected: boolean }).connected);
      if (session === this.shown) this.show(session);
    } else if (session === this.shown) {
      this.page?.post({ kind: "event", event, body });
    }
  }

  /** A failure's cause waits for the stop on entry, since the machine cannot seek before that. */
  private onStopped(session: vscode.DebugSession): void {
    if (this.hasStopped.has(session)) return;
    this.hasStopped.add(session);
    const { cause } = session.configuration;
    if (cause) void this.showWhy(session, { cause });
  }

  private show(session: vscode.DebugSession | undefined): void {
    this.page?.cancelQuestions(session);
    this.shown = session;
    this.editors.clear();
    if (!session)
      this.page?.post({ kind: "notice", text: "Press F5 in a program to see its machine." });
    else if (this.sessions.get(session)) this.page?.post({ kind: "mount" });
    else this.page?.post({ kind: "notice", text: "Reconnecting to the server…" });
    this.showStaleness();
    this.postWaitingWhy();
  }

  private postWaitingWhy(): void {
    const { page, shown } = this;
    const why = shown && this.sessions.get(shown) && this.waitingWhys.get(shown);
    if (!page || !why) return;
    this.waitingWhys.delete(shown);
    page.post({ kind: "why", why });
  }

  private showStaleness(): void {
    this.page?.post({ kind: "staleness", isStale: this.launchTracker.isStale(this.shown) });
  }

  private async fromPage(message: Exclude<FromPage, { kind: "ready" }>): Promise<void> {
    const session = this.shown;
    if (message.kind === "reload") return vscode.commands.executeCommand("steplab.reload");
    if (message.kind === "markLines") return this.editors.mark(message.marks);
    if (message.kind === "revealLine") {
      const source = session && (await this.sourceOf(session, message.file));
      return source && revealLine(session, source, message.line);
    }
    const body = await this.page?.forward(message, session);
    // The view's line numbers are those of the program that it was last told of.
    if (body && message.command === "steplab/describe" && session === this.shown)
      this.editors.setProgram((body as Description).program);
  }
}
