import type { DebugProtocol } from "@vscode/debugprotocol";

type Message = DebugProtocol.Response | DebugProtocol.Event;

/** A run may print this much at any speed. The Debug Console shows it within a second. */
const burstLines = 5000;
/** After that the console gets only the latest few lines, a few times a second. */
const tailLines = 20;
const tailEveryMs = 400;
/** Text without line ends counts as lines of this length. */
const lineLength = 100;

function countLines(text: string): number {
  let lines = Math.floor(text.length / lineLength);
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  return lines;
}

function tailOf(text: string): string {
  return text
    .slice(-tailLines * lineLength)
    .split("\n")
    .slice(-tailLines - 1)
    .join("\n");
}

/**
 * A program prints far faster than VS Code can show, and a window that is busy with output cannot
 * even be paused. So output that comes too fast is cut down to its end, with a line that says so.
 */
export class OutputThrottle {
  private allowance = burstLines;
  private tail = "";
  private hasSkipped = false;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly toEditor: (message: Message) => void) {}

  pass(message: Message): void {
    if (!("event" in message)) return this.toEditor(message);
    if (message.event === "output" && message.body.category === "stdout")
      return this.print(message);
    this.flush();
    if (["stopped", "steplab/inputWanted"].includes(message.event)) this.allowance = burstLines;
    this.toEditor(message);
  }

  private print(event: DebugProtocol.Event): void {
    const text: string = event.body.output;
    if (this.allowance > 0) {
      this.allowance -= countLines(text);
      return this.toEditor(event);
    }
    const all = this.tail + text;
    this.tail = tailOf(all);
    this.hasSkipped ||= this.tail.length < all.length;
    this.timer ??= setTimeout(() => this.flush(), tailEveryMs);
  }

  private flush(): void {
    clearTimeout(this.timer);
    if (this.hasSkipped) this.emit("console", "… some output came too fast to be shown …\n");
    if (this.tail) this.emit("stdout", this.tail);
    [this.timer, this.tail, this.hasSkipped] = [undefined, "", false];
  }

  private emit(category: string, output: string): void {
    this.toEditor({ seq: 0, type: "event", event: "output", body: { category, output } });
  }
}
