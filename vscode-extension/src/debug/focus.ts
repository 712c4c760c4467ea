import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { Events } from "../../../clients/web/src/protocol/steplab-dap";

/** This is what the focus needs of the Machine view. */
export interface InputView {
  readonly isFocused: boolean;
  /** Brings the session's terminal into view. It resolves to false if the machine has none. */
  showTerminal(session: vscode.DebugSession, takesFocus: boolean): Promise<boolean>;
}

/** After these commands the user expects the editor to have the focus, as with any debugger. */
const editorCommands = [
  ...["launch", "attach", "restart", "steplab/reload", "pause", "goto"],
  ...["continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue"],
];

/** This grows whenever the user types in a file. Saving leaves it as it is. */
function countEdits(): number {
  const files = vscode.workspace.textDocuments.filter(({ uri }) => uri.scheme !== "output");
  return files.reduce((sum, { version }) => sum + version - 1, 0);
}

/**
 * VS Code gives the editor the keyboard at every stop, so that the next keys would change the
 * source. This keeps it where the user is typing, unless their own command led to the stop.
 */
export class FocusKeeper {
  private expectsEditor = true;
  private isFrameStale = false;
  private editsAtCommand = 0;

  constructor(
    private readonly session: vscode.DebugSession,
    private readonly view: InputView,
  ) {}

  fromEditor({ command, arguments: args }: DebugProtocol.Request): void {
    if (editorCommands.includes(command)) {
      this.expectsEditor = true;
      this.editsAtCommand = countEdits();
    }
    const isTyped = command === "evaluate" && args.context === "repl";
    if (isTyped || ["steplab/input", "steplab/seek"].includes(command)) this.expectsEditor = false;
  }

  toEditor(message: DebugProtocol.Response | DebugProtocol.Event): typeof message {
    if (!("event" in message)) {
      if (message.command === "stackTrace" && this.isFrameStale) void this.showTopFrame();
    } else if (message.event === "steplab/inputWanted") {
      if ((message.body as Events["steplab/inputWanted"]).isOwnRun) void this.askForInput();
    } else if (message.event === "stopped") {
      this.isFrameStale = !this.expectsEditor;
      this.expectsEditor = false;
      return { ...message, body: { ...message.body, preserveFocusHint: this.isFrameStale } };
    }
    return message;
  }

  private async askForInput(): Promise<void> {
    const hasJustRun = this.expectsEditor && countEdits() <= this.editsAtCommand;
    this.expectsEditor = false;
    // The Machine view has an input field of its own.
    if (this.view.isFocused) return;
    // Whoever has typed a key in the Debug Console will type the next one there too.
    if (await this.view.showTerminal(this.session, hasJustRun)) return;
    await vscode.commands.executeCommand("workbench.debug.action.focusRepl");
  }

  /** A stop that keeps the focus also leaves the old frame selected, with its line and values. */
  private async showTopFrame(): Promise<void> {
    this.isFrameStale = false;
    // This answer comes after the frames, so by then VS Code has processed them.
    await this.session.customRequest("threads").then(undefined, () => undefined);
    if (vscode.debug.activeDebugSession?.id !== this.session.id) return;
    await vscode.commands.executeCommand("workbench.action.debug.focusProcess");
  }
}
