// This folder reaches Steplab, as a child process or as a daemon. The debugger and the language
// service ask `Backends` for a `Channel`, and the commands for labs use `callApi`.
import { readFile } from "node:fs/promises";

import * as vscode from "vscode";

import { findBinary } from "./binary";
import { type Channel, connectChannel, type Protocol, spawnChannel } from "./channel";
import { serverUrlOf, type Link, parseLink } from "./link";
import { PermanentError, type Server } from "./server";

/** F5 runs in this lab. The record is stored unencrypted, so the token is kept elsewhere. */
export interface JoinedLab {
  url: string;
  name: string;
  member: string;
  isStaff: boolean;
}

function setting(name: string): string | undefined {
  return vscode.workspace.getConfiguration("steplab").get<string>(name)?.trim() || undefined;
}

async function readCertificates(): Promise<string | undefined> {
  const file = setting("caFile");
  if (!file) return undefined;
  return readFile(file, "utf8").catch((error: Error) => {
    throw new PermanentError(
      `Cannot read the file of the setting steplab.caFile: ${error.message}`,
    );
  });
}

/** Knows where programs run: in the joined lab, on the daemon of the settings, or right here. */
export class Backends {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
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
    return { base: link.base, lab: link.lab, token, ca: await readCertificates() };
  }

  async labServer(): Promise<Server> {
    if (!this.lab) throw new Error("You are not in a lab. Run Steplab: Join Lab first.");
    return this.server(this.lab.url);
  }

  binary(): string {
    return findBinary(this.context.extensionPath);
  }

  async open(protocol: Protocol, url: string | undefined): Promise<Channel> {
    return url
      ? connectChannel(await this.server(url), protocol)
      : spawnChannel(this.binary(), protocol);
  }
}
