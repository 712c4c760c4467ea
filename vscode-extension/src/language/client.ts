import * as vscode from "vscode";
import { BaseLanguageClient, CloseAction, ErrorAction } from "vscode-languageclient";

import type { Channel } from "../connection/channel";
import { chosenIsa, languages } from "./languages";
import { transportsOf } from "./transports";

/** Git shows an old version as a file that is read-only and in no folder of the workspace. */
function isOldVersion(uri: vscode.Uri): boolean {
  const { fs, getWorkspaceFolder } = vscode.workspace;
  return fs.isWritableFileSystem(uri.scheme) === false && !getWorkspaceFolder(uri);
}

/** This language client serves one channel, and ends quietly whenever the channel does. */
export class ChannelClient extends BaseLanguageClient {
  constructor(
    private readonly channel: Channel,
    outputChannel: vscode.OutputChannel,
  ) {
    super("steplab", "Steplab", {
      documentSelector: languages.map(({ id }) => ({ language: id })),
      outputChannel,
      // LanguageService does the restarting, since only it can wait for a server to come back.
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue }),
        closed: () => ({ action: CloseAction.DoNotRestart }),
      },
      initializationFailedHandler: () => false,
      middleware: {
        // To the server, a language id that names an ISA overrules what the file says.
        didOpen: (document, next) =>
          next(
            Object.create(document, { languageId: { value: chosenIsa(document) ?? "steplab" } }),
          ),
        // The mistakes of an old version would be listed as problems that nobody can fix.
        handleDiagnostics: (uri, found, next) => next(uri, isOldVersion(uri) ? [] : found),
      },
    });
  }

  protected override async createMessageTransports() {
    return transportsOf(this.channel);
  }

  /** Logs without a pop-up: the status bar already shows an outage. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  /** The library calls this after a failed start, which it has logged, and catches nothing. */
  override stop(timeout?: number): Promise<void> {
    return super.stop(timeout).catch(() => {});
  }

  protected override async handleConnectionClosed(): Promise<void> {
    // `start` returns the start that is under way, whose failure nothing else would catch.
    const started = this.needsStop() && this.start().catch(() => {});
    // A client runs a moment before it registers its features, which would outlive the clean-up.
    if (this.isRunning()) await started;
    await super.handleConnectionClosed();
  }
}
