import * as vscode from "vscode";

import { platform } from "#platform";

import { Engine } from "../../../clients/wasm/src/engine";
import { isMissingFile } from "../files";
import type { Binary } from "../platform/platform";
import type { Channel, Protocol } from "./channel";
import { PermanentError } from "./server";

/** The package was made without the WebAssembly build, and no binary can do the work. */
export class NoSimulatorError extends PermanentError {
  constructor() {
    super(
      `This Steplab extension has no simulator for ${platform.name}, because it was packaged ` +
        "without its WebAssembly build. Join a lab, or give the URL of any Steplab daemon, " +
        "and F5 runs there.",
    );
  }
}

async function loadEngine(extension: vscode.Uri): Promise<Engine> {
  try {
    const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "engine.wasm"));
    const module = await WebAssembly.compile(new Uint8Array(bytes));
    return new Engine(async () => module, await platform.loadWorker(extension));
  } catch (error) {
    if (isMissingFile(error)) throw new NoSimulatorError();
    throw new PermanentError(`Cannot load Steplab's simulator: ${(error as Error).message}`);
  }
}

async function openInWorker(engine: Engine, protocol: Protocol): Promise<Channel> {
  let listener: (message: object) => void;
  const session = await engine.open(protocol, { onMessage: (text) => listener(JSON.parse(text)) });
  return {
    listen: (onMessage) => (listener = onMessage),
    send: (message) => session.send(JSON.stringify(message)),
    closed: session.closed.then(
      (crash) => crash && `The simulator crashed (${crash}). Your text is safe, so try again.`,
    ),
    close: session.close,
  };
}

/**
 * Runs programs on this computer: with a native binary if one starts, and else with the WebAssembly
 * build in a worker. Each is looked for once, but a failure is tried again, since it may be fixed.
 */
export class Simulator {
  /** This says which of the two was last chosen. */
  description?: string;

  private search?: { configured?: string; found: Promise<Binary | undefined> };
  private loading?: Promise<Engine>;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly configuredPath: () => string | undefined,
  ) {}

  dispose(): void {
    this.loading?.then((engine) => engine.dispose()).catch(() => {});
  }

  binary(): Promise<Binary | undefined> {
    const configured = this.configuredPath();
    if (!this.search || this.search.configured !== configured) {
      const search = { configured, found: platform.findBinary(this.extension, configured) };
      search.found.catch(() => this.search === search && (this.search = undefined));
      this.search = search;
    }
    return this.search.found;
  }

  engine(): Promise<Engine> {
    return (this.loading ??= loadEngine(this.extension).catch((error: Error) => {
      this.loading = undefined;
      throw error;
    }));
  }

  /** Rejects, with the reason, if no program can run here. */
  async choose(): Promise<Binary | Engine> {
    const chosen = (await this.binary()) ?? (await this.engine());
    this.description =
      chosen instanceof Engine ? "the WebAssembly build" : `the binary ${chosen.path}`;
    return chosen;
  }

  async open(protocol: Protocol): Promise<Channel> {
    const chosen = await this.choose();
    return chosen instanceof Engine ? openInWorker(chosen, protocol) : chosen.open(protocol);
  }
}
