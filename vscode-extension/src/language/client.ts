import * as vscode from "vscode";
import {
  BaseLanguageClient,
  CloseAction,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  ErrorAction,
  InlayHintRequest,
  SemanticTokensRegistrationType,
} from "vscode-languageclient";

import type { Channel } from "../connection/channel";
import { isOldVersion } from "../files";
import { describedLanguage } from "./described-language";
import { assignmentOf, builtInLanguage, chosenIsa, isaArgumentsOf, languages } from "./languages";
import { transportsOf } from "./transports";

/** VS Code hears of changed hints only once a new client's first answer has reached it. */
const firstHintsMs = 1000;

/** Returns what `didOpen` says of the ISA, or nothing if the server could only guess wrongly. */
function isaToOpen(document: vscode.TextDocument): object | undefined {
  const chosen = builtInLanguage(chosenIsa(document))?.isa;
  const assignment = chosen ? { builtIn: chosen } : assignmentOf(document.uri);
  if (!assignment) return {};
  return assignment.builtIn || assignment.own ? isaArgumentsOf(assignment) : undefined;
}

/** This language client serves one channel, and ends quietly whenever the channel does. */
export class ChannelClient extends BaseLanguageClient {
  /** This is the JSON of the ISA that each file was opened with. */
  private readonly openedWith = new WeakMap<vscode.TextDocument, string | undefined>();

  constructor(
    private readonly channel: Channel,
    outputChannel: vscode.OutputChannel,
  ) {
    super("steplab", "Steplab", {
      documentSelector: [...languages, describedLanguage].map(({ id }) => ({ language: id })),
      outputChannel,
      // LanguageService does the restarting, since only it can wait for a server to come back.
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue }),
        closed: () => ({ action: CloseAction.DoNotRestart }),
      },
      initializationFailedHandler: () => false,
      middleware: {
        didOpen: (document) => this.open(document),
        // The mistakes of an old version would be listed as problems that nobody can fix.
        handleDiagnostics: (uri, found, next) => next(uri, isOldVersion(uri) ? [] : found),
      },
    });
  }

  /** The server fixes a file's ISA when it is opened, so a new one takes opening it again. */
  async refresh(document: vscode.TextDocument): Promise<void> {
    const closer = this.getFeature(DidCloseTextDocumentNotification.method).getProvider(document);
    if (!closer || this.openedWith.get(document) === JSON.stringify(isaToOpen(document))) return;
    await closer.send(document);
    await this.open(document);
    const colours = this.getFeature(SemanticTokensRegistrationType.method).getProvider(document);
    colours?.onDidChangeSemanticTokensEmitter.fire();
    const hints = this.getFeature(InlayHintRequest.method).getProvider(document);
    hints?.onDidChangeInlayHints.fire();
    setTimeout(() => hints?.onDidChangeInlayHints.fire(), firstHintsMs);
  }

  private async open(document: vscode.TextDocument): Promise<void> {
    const isa = isaToOpen(document);
    this.openedWith.set(document, JSON.stringify(isa));
    if (!isa) return;
    const params = this.code2ProtocolConverter.asOpenTextDocumentParams(document);
    await this.sendNotification(DidOpenTextDocumentNotification.type, { ...params, ...isa });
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
