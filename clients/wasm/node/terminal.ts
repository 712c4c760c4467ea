/** Node's raw mode also turns off the keys that make signals, so this file makes them itself. */
const signalOfKey = new Map<string, NodeJS.Signals>([
  ["\x03", "SIGINT"],
  ["\x1c", "SIGQUIT"],
  ["\x1a", "SIGTSTP"],
]);

const isWindows = process.platform === "win32";

/** This is what a shell reports after Ctrl-C. */
const interruptedStatus = 130;

/** What `steplab run` does to the user's terminal, and how that is undone on every way out. */
export class Terminal {
  private wantsKeys = false;
  private reset = "";
  private isGuarded = false;

  /** `onKeys` gets no text once the terminal has gone. */
  constructor(private readonly onKeys: (text: string) => void) {}

  takeKeyboard(): void {
    this.guard();
    this.wantsKeys = true;
    process.stdin.on("error", () => this.onKeys(""));
    process.stdin.on("end", () => this.onKeys(""));
    this.setRaw(true);
    process.stdin.setEncoding("utf8").on("data", (text: string) => this.receive(text));
  }

  releaseKeyboard(): void {
    this.setRaw(false);
    this.wantsKeys = false;
    process.stdin.pause();
  }

  resetScreenAtSignal(reset: string): void {
    this.guard();
    this.reset = reset;
  }

  private receive(text: string): void {
    let keys = "";
    for (const key of text) {
      const signal = signalOfKey.get(key);
      if (signal && (!isWindows || signal === "SIGINT")) this.signalJob(signal);
      else keys += key;
    }
    if (keys) this.onKeys(keys);
  }

  /** A terminal signals the whole job, which may have `npx` or a script in it. */
  private signalJob(signal: NodeJS.Signals): void {
    this.restore();
    if (isWindows) process.exit(interruptedStatus);
    process.kill(0, signal);
  }

  private setRaw(isRaw: boolean): void {
    if (this.wantsKeys) process.stdin.setRawMode(isRaw);
  }

  private restore(): void {
    this.setRaw(false);
    if (this.reset) process.stdout.write(this.reset);
  }

  private guard(): void {
    if (this.isGuarded) return;
    this.isGuarded = true;
    // Node puts the terminal's mode back by itself as it exits, but not the colours.
    process.on("exit", (status) => status !== 0 && this.restore());
    if (isWindows) return void process.on("SIGINT", () => process.exit(interruptedStatus));
    for (const signal of [...signalOfKey.values(), "SIGTERM", "SIGHUP"] as const)
      this.restoreAt(signal);
  }

  /** With its one listener gone, the signal does what it would have done. */
  private restoreAt(signal: NodeJS.Signals): void {
    process.once(signal, () => {
      this.restore();
      process.kill(process.pid, signal);
      if (signal !== "SIGTSTP") return;
      // The job has been stopped, and now goes on.
      this.restoreAt(signal);
      this.setRaw(true);
    });
  }
}
