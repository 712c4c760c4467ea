import type { MachineHistory } from "./calls";
import { Instance, type System } from "./instance";
import type { Answer, FromWorker, SessionStart, ToWorker } from "./messages";

/** ../engine/exports.cpp describes these. */
interface EngineExports {
  _initialize(): void;
  call(): number;
  receive(): void;
  drained(): void;
  work(): boolean;
}

/** A message waits this long at most for a program that runs. */
const batchMs = 4;
/** A run waits while this many characters are unread, so that a Pause never queues behind more. */
const backlogSize = 65_536;
const progressMs = 100;
/** The history of a program that runs, and one that is large, are reported this often. */
const historyMs = 1000;
const largeHistorySize = 262_144;

/** The engine has no files or streams, and writes only as it aborts. */
const system: System = {
  args: [],
  environment: [],
  read: () => new Uint8Array(),
  write() {},
  isTerminal: () => false,
};

/** Runs in a worker, and serves one session or one call after another. */
export class EngineWorker {
  private instance!: Instance<EngineExports>;
  private session?: SessionStart;
  private outbox: string[] = [];
  private unhandledSize = 0;
  private isBatchDue = false;
  private isClosed = false;
  private lastProgress = 0;

  private lastHistory?: MachineHistory;
  private historyTimer?: ReturnType<typeof setTimeout>;

  /** `later` runs a task once the messages that wait have been received. A timer is too slow. */
  constructor(
    private readonly post: (message: FromWorker) => void,
    private readonly later: (task: () => void) => void,
  ) {}

  receive(message: ToWorker): void {
    this.guarded(() => {
      switch (message.kind) {
        case "load":
          return this.load(message.module);
        case "call":
          this.lastProgress = performance.now();
          return this.post({ kind: "answer", answer: this.call(message.name, message.arguments) });
        case "start":
          return this.start(message.session);
        case "message":
          this.instance.fillBuffer(message.text);
          this.instance.exports.receive();
          return this.runBatch();
        case "handled":
          return this.noteHandled(message.size);
        case "close":
          return this.close();
      }
    });
  }

  private get isBacklogged(): boolean {
    return this.unhandledSize >= backlogSize;
  }

  /** After a trap the module's memory cannot be trusted, so nothing more is done with it. */
  private guarded(task: () => void): void {
    if (this.isClosed) return;
    try {
      task();
    } catch (failure) {
      this.isClosed = true;
      this.post({ kind: "crashed", reason: (failure as Error).message });
    }
  }

  private load(module: WebAssembly.Module): void {
    this.instance = new Instance(module, system, {
      send: (address: number, size: number) => {
        const text = this.instance.textAt(address, size);
        this.outbox.push(text);
        this.unhandledSize += text.length;
      },
      close: () => this.later(() => this.receive({ kind: "close" })),
      crash: (address: number, size: number) => {
        throw new Error(this.instance.textAt(address, size));
      },
      isBacklogged: () => this.isBacklogged,
      reportProgress: (fraction: number) => {
        if (performance.now() < this.lastProgress + progressMs) return;
        this.lastProgress = performance.now();
        this.post({ kind: "progress", fraction });
      },
    });
    this.instance.exports._initialize();
  }

  private call(name: string, args: object): Answer {
    this.instance.fillBuffer(JSON.stringify({ name, arguments: args }));
    return JSON.parse(this.instance.readBuffer(this.instance.exports.call())) as Answer;
  }

  private start(session: SessionStart): void {
    const { error } = this.call("start", session);
    if (error !== undefined) throw new Error(error);
    this.session = session;
    // Opening a machine is no change, even if this build would write its file differently.
    if (session.reportsHistory) this.lastHistory = this.history();
  }

  private noteHandled(size: number): void {
    const wasBacklogged = this.isBacklogged;
    this.unhandledSize -= size;
    if (!wasBacklogged || this.isBacklogged) return;
    this.instance.exports.drained();
    this.runBatch();
  }

  private runBatch(): void {
    const end = performance.now() + batchMs;
    let hasWork = this.instance.exports.work();
    // An answer goes out at once, and so does a program's output.
    while (hasWork && this.outbox.length === 0 && performance.now() < end) {
      hasWork = this.instance.exports.work();
    }
    this.reportHistorySoon(hasWork || this.isBacklogged);
    this.flush();
    if (!hasWork || this.isBatchDue) return;
    this.isBatchDue = true;
    this.later(() => {
      this.isBatchDue = false;
      this.guarded(() => this.runBatch());
    });
  }

  private flush(): void {
    const texts = this.outbox.splice(0);
    const size = texts.reduce((sum, { length }) => sum + length, 0);
    if (texts.length > 0) this.post({ kind: "messages", texts, size });
  }

  private history(): MachineHistory | undefined {
    return (this.call("history", {}).result ?? undefined) as MachineHistory | undefined;
  }

  /** A stop is reported before it is shown, since its page may be closed at any moment. */
  private reportHistorySoon(isRunning: boolean): void {
    if (!this.session?.reportsHistory) return;
    const isLarge = (this.lastHistory?.base64.length ?? 0) > largeHistorySize;
    if (!isRunning && !isLarge) return this.reportHistory();
    this.historyTimer ??= setTimeout(() => this.guarded(() => this.reportHistory()), historyMs);
  }

  private reportHistory(): void {
    clearTimeout(this.historyTimer);
    this.historyTimer = undefined;
    const history = this.history();
    const last = this.lastHistory;
    if (!history || (history.base64 === last?.base64 && history.state === last.state)) return;
    this.lastHistory = history;
    this.post({ kind: "history", history });
  }

  private close(): void {
    this.flush();
    if (this.session?.reportsHistory) this.reportHistory();
    this.isClosed = true;
    this.post({ kind: "closed" });
  }
}
