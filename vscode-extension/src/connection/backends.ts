// This folder reaches Steplab, on this computer or on a daemon. The debugger and the language
// service ask `Backends` for a `Channel`, and the commands for labs use `callApi`.
import * as vscode from "vscode";

import { platform } from "#platform";

import type { Channel, Protocol } from "./channel";
import { serverUrlOf, type Link, parseLink } from "./link";
import type { Server } from "./server";
import { Simulator } from "./simulator";

/** F5 runs in this lab. The record is stored unencrypted, so the token is kept elsewhere. */
export interface JoinedLab {
  url: string;
  name: string;
  member: string;
  /** An earlier version did not store this, so it may be missing until the lab has answered. */
  memberId?: string;
  isStaff: boolean;
}

function setting(name: string): string | undefined {
  return vscode.workspace.getConfiguration("steplab").get<string>(name)?.trim() || undefined;
}

/** Knows where programs run: in the joined lab, on the daemon of the settings, or right here. */
export class Backends {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  readonly simulator: Simulator;

  constructor(private readonly context: vscode.ExtensionContext) {
    this.simulator = new Simulator(context.extensionUri, () => setting("path"));
    context.subscriptions.push(
      this.simulator,
      vscode.workspace.onDidChangeConfiguration((change) => {
        const names = ["steplab.server", "steplab.path", "steplab.caFile"];
        if (names.some((name) => change.affectsConfiguration(name))) this.changed.fire();
      }),
    );
  }

  get lab(): JoinedLab | undefined {
    return this.context.globalState.get("lab");
  }

  async setLab(lab: JoinedLab | undefined): Promise<void> {
    await this.context.globalState.update("lab", lab);
    this.changed.fire();
  }

  /** A new name changes nothing about where programs run, so no event is fired. */
  async rememberNames(names: Pick<JoinedLab, "name" | "member" | "memberId">): Promise<void> {
    if (this.lab) await this.context.globalState.update("lab", { ...this.lab, ...names });
  }

  /** Tells whether a URL is that of the joined lab, or of one of its machines. */
  isLab(url: string | undefined): boolean {
    return url !== undefined && serverUrlOf(parseLink(url)) === this.lab?.url;
  }

  /** This is undefined while programs run on this computer. */
  get url(): string | undefined {
    return this.lab?.url ?? setting("server");
  }

  /** A token is kept under its lab's address, and so is never sent to any other. */
  async setToken(link: Link, token: string | undefined): Promise<void> {
    const { secrets } = this.context;
    await (token ? secrets.store(serverUrlOf(link), token) : secrets.delete(serverUrlOf(link)));
  }

  async server(url: string): Promise<Server> {
    const link = parseLink(url);
    const token = link.token ?? (await this.context.secrets.get(serverUrlOf(link)));
    return { base: link.base, lab: link.lab, token, caFile: setting("caFile") };
  }

  async labServer(): Promise<Server> {
    if (!this.lab) throw new Error("You are not in a lab. Run Steplab: Join Lab first.");
    return this.server(this.lab.url);
  }

  async open(protocol: Protocol, url: string | undefined): Promise<Channel> {
    return url ? platform.connect(await this.server(url), protocol) : this.simulator.open(protocol);
  }
}
