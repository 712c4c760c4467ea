import type * as vscode from "vscode";

import { isQuestion } from "../debug/questions";
import type { FromPage, ToPage } from "./messages";

type Request = Extract<FromPage, { kind: "request" }>;

/**
 * One load of the Machine view's page. VS Code unloads a page without warning when its tab is hidden
 * or closed, and the next page numbers its requests from the start.
 */
export class Page {
  private readonly unanswered = new Map<Request, vscode.DebugSession>();

  constructor(private readonly webview: vscode.Webview) {}

  post(message: ToPage): void {
    void this.webview.postMessage(message);
  }

  /** Sends the page's request, and resolves to the answer's body if the page has been given one. */
  async forward(request: Request, session: vscode.DebugSession | undefined): Promise<unknown> {
    const { id, command, args } = request;
    if (!session) return this.post({ kind: "response", id, error: "The session has ended." });
    this.unanswered.set(request, session);
    const answer = await session.customRequest(command, args).then(
      (body: unknown) => ({ body, error: undefined }),
      (error: Error) => ({ body: undefined, error: error.message }),
    );
    if (!this.unanswered.delete(request)) return undefined;
    this.post({ kind: "response", id, ...answer });
    return answer.body;
  }

  /** Nobody will read these answers, so no other machine should go on replaying for them. */
  cancelQuestions(exceptOf?: vscode.DebugSession): void {
    for (const [{ command }, session] of this.unanswered) {
      if (isQuestion(command) && session !== exceptOf)
        session.customRequest("steplab/cancel", { command }).then(undefined, () => undefined);
    }
  }

  onUnloaded(): void {
    this.cancelQuestions();
    this.unanswered.clear();
  }
}
