// Staff put one machine on show. `Follower` keeps a read-only debug session on it, `registerNotices`
// tells each member what concerns them, and the commands present, consent and take copies.
import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { MachineState } from "../../../clients/web/src/protocol/steplab-dap";
import { inform } from "../commands";
import type { Backends } from "../connection/backends";
import { activeSession } from "../debug/commands";
import type { Lab } from "../lab/lab";

/**
 * While a student is asked for consent, the class sees no presentation. So following goes on after a
 * gap of this length, and a show that begins much later does not take over the editor.
 */
const longestGapMs = 120_000;

const configuration = {
  type: "steplab",
  request: "attach",
  name: "Presentation",
  follow: true,
  suppressMultipleSessionWarning: true,
  internalConsoleOptions: "neverOpen",
};

/**
 * VS Code keeps showing a stopped session when another starts. To disconnect leaves a lab's machine
 * at its step, where `stopDebugging` would reset it.
 */
async function disconnectOthers(): Promise<void> {
  const asked = new Set<string>();
  for (let other = activeSession(); other && !asked.has(other.id); other = activeSession()) {
    asked.add(other.id);
    await vscode.commands.executeCommand("workbench.action.debug.disconnect");
  }
}

/** Follows the presentation from one machine to the next, until the user stops. */
export class Follower {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  /** The Machine view shows this step. It is undefined while the view is closed or behind. */
  shownStep?: number;

  private session?: vscode.DebugSession;
  private isStarting = false;
  /** The lab has ended the session, and a show that is live before this time is followed too. */
  private resumeUntil = 0;

  constructor(
    private readonly backends: Backends,
    private readonly lab: Lab,
  ) {}

  watch(): vscode.Disposable {
    return vscode.Disposable.from(
      vscode.debug.registerDebugAdapterTrackerFactory("steplab", {
        createDebugAdapterTracker: (session) => this.track(session),
      }),
      vscode.debug.onDidTerminateDebugSession(({ id }) => {
        if (id === this.session?.id) void this.onEnded();
      }),
      this.lab.presentation.onDidChange(() => this.resume()),
      this.backends.onDidChange(() => this.stop()),
    );
  }

  /** This is also true in the gap between two machines. */
  get isFollowing(): boolean {
    return this.session !== undefined || this.isStarting || Date.now() < this.resumeUntil;
  }

  async start(): Promise<void> {
    if (this.session || this.isStarting) return;
    this.resumeUntil = 0;
    this.isStarting = true;
    try {
      await disconnectOthers();
      await vscode.debug.startDebugging(undefined, configuration);
    } finally {
      this.isStarting = false;
      this.changed.fire();
    }
  }

  async stop(): Promise<void> {
    this.resumeUntil = 0;
    if (this.session) await vscode.debug.stopDebugging(this.session);
  }

  private resume(): void {
    const isLive = this.lab.presentation.value?.state === "live";
    if (isLive && Date.now() < this.resumeUntil) void this.start();
  }

  private async onEnded(): Promise<void> {
    this.session = undefined;
    this.shownStep = undefined;
    this.changed.fire();
    if (!this.isFollowing) return;
    // The last answer may still name the show that has just ended.
    const shown = await this.lab.presentation.refresh().catch(() => undefined);
    if (shown === null) inform("The presentation has ended.");
    else if (shown) this.resume();
  }

  private async track(session: vscode.DebugSession): Promise<vscode.DebugAdapterTracker> {
    this.resumeUntil = 0;
    const { follow, server } = session.configuration;
    // Whoever starts another session has gone back to their own work.
    if (!follow || !this.backends.isLab(server)) return this.stop().then(() => ({}));
    this.session = session;
    this.changed.fire();

    let hasUserLeft = false;
    return {
      onWillReceiveMessage: ({ command }: DebugProtocol.Request) => {
        hasUserLeft ||= command === "disconnect";
      },
      onDidSendMessage: (message: DebugProtocol.Event | DebugProtocol.Response) => {
        if (!("event" in message)) {
          if (message.command === "steplab/state" && message.success)
            this.shownStep = (message.body as MachineState).step;
        } else if (message.event === "terminated") {
          if (!hasUserLeft) this.resumeUntil = Date.now() + longestGapMs;
        } else if (["stopped", "continued", "steplab/program"].includes(message.event)) {
          this.shownStep = undefined;
        }
      },
    };
  }
}
