import type { DebugProtocol } from "@vscode/debugprotocol";

import type { AttachArguments, AttachResult } from "../../../clients/web/src/protocol/steplab-dap";
import type { Channel } from "../connection/channel";
import { retryWithBackoff } from "../connection/retry";
import { PermanentError } from "../connection/server";

type Request = DebugProtocol.Request;
type Response = DebugProtocol.Response;
type Event = DebugProtocol.Event;

export interface RelayOptions {
  connect(): Promise<Channel>;
  /** This is true when the machine outlives a connection, as it does on a daemon. */
  canResume: boolean;
  /** This may add to a request before it is sent. */
  prepare(request: Request): Promise<Request>;
  toEditor(message: Response | Event): void;
}

/** The relay's own requests are numbered from here, which no editor reaches. */
const firstOwnSeq = 1 << 30;

/**
 * Carries one debug session, and after a dropped connection attaches to the same machine again.
 * The editor then hears a second `initialized`, and so sends its breakpoints anew by itself.
 */
export class Relay {
  private channel?: Channel;
  private phase: "new" | "connected" | "resuming" = "new";
  private readonly shutdown = new AbortController();
  /** Preparing a request takes time, and the next must not overtake it. */
  private queue = Promise.resolve();
  private readonly waiting = new Map<number, { request: Request; answer(r: Response): void }>();
  private ownSeq = firstOwnSeq;

  private initializeArguments?: object;
  private attachArguments?: object;
  private target?: Pick<AttachArguments, "machine" | "follow">;

  constructor(private readonly options: RelayOptions) {}

  fromEditor(request: Request): void {
    this.queue = this.queue
      .then(() => this.forward(request))
      .catch((error: Error) => this.options.toEditor(responseTo(request, error.message)));
  }

  dispose(): void {
    this.shutdown.abort();
    this.channel?.close();
  }

  private async forward(request: Request): Promise<void> {
    if (request.command === "initialize") {
      this.initializeArguments = request.arguments;
      await this.connect();
      this.phase = "connected";
    }
    const isLeaving = request.command === "disconnect" || request.command === "terminate";
    if (isLeaving && (this.phase === "resuming" || !this.channel)) {
      this.options.toEditor(responseTo(request));
      return this.end();
    }
    if (request.command === "disconnect") this.shutdown.abort();
    if (this.phase === "resuming") throw new Error("Steplab is reconnecting to the server.");

    const prepared = await this.options.prepare(request);
    this.send(prepared, (response) => {
      if (response.success && ["launch", "attach"].includes(request.command)) {
        const { program, load, stopOnHalt, noDebug, token, follow } = request.arguments;
        // An exported machine's file is not its source.
        const ownCopy = program?.endsWith(".steplab") ? undefined : program;
        this.attachArguments = { program: ownCopy, load, stopOnHalt, noDebug, token };
        // A follower may not attach to the machine by its id.
        this.target = follow ? { follow } : { machine: (response.body as AttachResult).machine.id };
      }
      this.options.toEditor(response);
    });
  }

  private send(request: Request, answer: (response: Response) => void): void {
    if (!this.channel) return answer(responseTo(request, "The connection is lost."));
    this.waiting.set(request.seq, { request, answer });
    this.channel.send(request);
  }

  private sendOwnRequest(command: string, args: object | undefined): Promise<Response> {
    const request = { seq: this.ownSeq++, type: "request", command, arguments: args };
    return new Promise((answer) => this.send(request, answer));
  }

  private async connect(): Promise<void> {
    const channel = await this.options.connect();
    this.channel = channel;
    channel.listen((message) => this.receive(message as Response | Event));
    void channel.closed.then((reason) => this.onClosed(reason));
    if (this.shutdown.signal.aborted) channel.close();
  }

  private receive(message: Response | Event): void {
    if ("request_seq" in message) {
      const entry = this.waiting.get(message.request_seq);
      this.waiting.delete(message.request_seq);
      return entry?.answer(message);
    }
    if (message.event === "terminated") this.shutdown.abort();
    // This event comes too early. `resume` sends its own once there is a machine to set up.
    if (message.event === "initialized" && this.phase === "resuming") return;
    this.options.toEditor(message);
  }

  private async onClosed(reason: string): Promise<void> {
    this.channel = undefined;
    const unanswered = [...this.waiting.values()];
    this.waiting.clear();
    for (const { request, answer } of unanswered) {
      const hasLeft = request.command === "disconnect";
      answer(responseTo(request, hasLeft ? undefined : `The connection is lost. ${reason}`.trim()));
    }
    if (this.phase === "resuming" || this.shutdown.signal.aborted) return;
    if (!this.options.canResume || !this.target) return this.end(`The debugger ended. ${reason}`);

    this.phase = "resuming";
    this.printToConsole("The connection to the server is lost. Reconnecting…");
    this.emit("steplab/connection", { connected: false });
    try {
      await retryWithBackoff(() => this.resume(), this.shutdown.signal);
    } catch (error) {
      if (!this.shutdown.signal.aborted) this.end(`Cannot reconnect: ${(error as Error).message}`);
    }
  }

  private async resume(): Promise<void> {
    await this.connect();
    await this.sendOwnRequest("initialize", this.initializeArguments);
    const attached = await this.sendOwnRequest("attach", {
      ...this.attachArguments,
      ...this.target,
    });
    if (!this.channel) throw new Error("The connection is lost.");
    if (!attached.success)
      throw new PermanentError(attached.body?.error?.format ?? attached.message);

    this.phase = "connected";
    this.printToConsole("Reconnected.");
    // The machine may be running by now. If it is not, `stopped` follows the breakpoints.
    this.emit("continued", { threadId: 1, allThreadsContinued: true });
    this.emit("initialized");
    this.emit("steplab/connection", { connected: true });
  }

  private end(message?: string): void {
    if (message) this.printToConsole(message.trim(), "important");
    this.dispose();
    this.emit("terminated");
  }

  private printToConsole(text: string, category = "console"): void {
    this.emit("output", { category, output: `${text}\n` });
  }

  private emit(event: string, body?: object): void {
    this.options.toEditor({ seq: 0, type: "event", event, body });
  }
}

function responseTo({ seq, command }: Request, failure?: string): Response {
  return {
    seq: 0,
    type: "response",
    request_seq: seq,
    command,
    success: !failure,
    message: failure,
  };
}
