import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { AttachResult } from "../../../clients/web/src/protocol/steplab-dap";
import type { Backends } from "../connection/backends";
import { activeSession } from "../debug/commands";

export interface LabSession {
  session: vscode.DebugSession;
  /** This is the id of the session's machine. */
  machine: string;
  /** The session only follows the presentation. */
  isReadOnly: boolean;
}

/** Lists the debug sessions in the joined lab, from when they can take requests. */
export class LabSessions {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  private readonly sessions = new Map<string, LabSession>();

  constructor(private readonly backends: Backends) {}

  watch(): vscode.Disposable {
    return vscode.debug.registerDebugAdapterTrackerFactory("steplab", {
      createDebugAdapterTracker: (session) => this.track(session),
    });
  }

  get all(): LabSession[] {
    const all = [...this.sessions.values()];
    return all.filter(({ session }) => this.backends.isLab(session.configuration.server));
  }

  get active(): LabSession | undefined {
    return this.all.find(({ session }) => session.id === activeSession()?.id);
  }

  /** `purpose` completes the words "There is no machine to". */
  requireActive(purpose: string): LabSession {
    if (this.active) return this.active;
    throw new Error(
      `There is no machine to ${purpose}. Press F5 or attach to one in the lab first.`,
    );
  }

  /** Finds the session that can move this machine. */
  of(machine: string): LabSession | undefined {
    return this.all.find((each) => each.machine === machine && !each.isReadOnly);
  }

  /** Calls `attach` unless the machine has a session, and resolves when that can take requests. */
  async open(machine: string, attach: () => Thenable<boolean>): Promise<LabSession | undefined> {
    if (this.of(machine) || !(await attach())) return this.of(machine);
    // VS Code may report the start before it has sent its breakpoints.
    if (!this.of(machine)) {
      await new Promise<void>((resolve) => {
        const listening = this.onDidChange(() => resolve(void listening.dispose()));
      });
    }
    return this.of(machine);
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    let machine: string | undefined;
    let isConfigured = false;
    return {
      onDidSendMessage: ({ command, success, body }: DebugProtocol.Response) => {
        if (!success || !["launch", "attach", "configurationDone"].includes(command)) return;
        if (command === "configurationDone") isConfigured = true;
        else machine = (body as AttachResult).machine.id;
        if (!machine || !isConfigured) return;
        const isReadOnly = Boolean(session.configuration.follow);
        this.sessions.set(session.id, { session, machine, isReadOnly });
        this.changed.fire();
      },
      onWillStopSession: () => {
        this.sessions.delete(session.id);
        this.changed.fire();
      },
    };
  }
}
