import * as fs from "node:fs";
import path from "node:path";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import { receiveMessageOnPort, type MessagePort } from "node:worker_threads";

import { Exit, Instance } from "../src/instance";
import { causeOf, fileRequests } from "./files";
import { pluginCommand, stubCommand } from "./gdb";
import { zipRequests } from "./zip";

export interface ThreadData {
  args: string[];
  port: MessagePort;
  /** The main thread counts its messages here, so that this one can sleep until the next. */
  doorbell: Int32Array;
}

export type FromCommand =
  | { kind: "read" }
  | { kind: "write"; descriptor: number; bytes: Uint8Array }
  | { kind: "replaceProcess"; program: string; args: string[]; env: NodeJS.ProcessEnv }
  | { kind: "takeKeyboard" | "releaseKeyboard" }
  | { kind: "resetScreenAtSignal"; reset: string }
  | { kind: "exit"; status: number };

export type ToCommand =
  /** No bytes mean the end of stdin. */
  | { kind: "input"; bytes: Uint8Array }
  /** No text means that the terminal has gone. */
  | { kind: "keys"; text: string }
  | { kind: "written"; size: number }
  | { kind: "notStarted"; cause: string };

/** A command that prints without end waits once this much is still on its way. */
const maxUnwrittenBytes = 65_536;

/** Makes the main thread's streams into calls that block. */
class MainThread {
  private input?: Uint8Array;
  private isReading = false;
  private hasKeyboard = false;
  private readonly keys: string[] = [];
  private unwrittenBytes = 0;
  private startFailure?: string;

  constructor(private readonly data: ThreadData) {}

  canRead(): boolean {
    if (!this.input && !this.isReading) {
      this.isReading = true;
      this.post({ kind: "read" });
    }
    this.receiveAll();
    return this.input !== undefined;
  }

  read(size: number): Uint8Array {
    this.waitUntil(() => this.canRead());
    const input = this.input ?? new Uint8Array();
    this.input = input.length > size ? input.subarray(size) : undefined;
    return input.subarray(0, size);
  }

  setKeyboard(isTaken: boolean): void {
    if (this.hasKeyboard === isTaken) return;
    this.hasKeyboard = isTaken;
    this.post({ kind: isTaken ? "takeKeyboard" : "releaseKeyboard" });
  }

  readKeys(waits: boolean): string {
    this.waitUntil(() => !waits || this.keys.length > 0);
    // The end stays, for the next wait.
    return this.keys[0] ? (this.keys.shift() ?? "") : "";
  }

  write(descriptor: number, bytes: Uint8Array): void {
    this.unwrittenBytes += bytes.length;
    // A view would take the module's whole memory along.
    this.post({ kind: "write", descriptor, bytes: bytes.slice() });
    this.waitUntil(() => this.unwrittenBytes < maxUnwrittenBytes);
  }

  /** It returns only if the program does not start. */
  replaceProcess(program: string, args: string[]): never {
    this.startFailure = undefined;
    this.finishWith({ kind: "replaceProcess", program, args, env: { ...process.env } });
    this.waitUntil(() => this.startFailure !== undefined);
    throw new Error(this.startFailure);
  }

  finishWith(message: FromCommand): void {
    this.waitUntil(() => this.unwrittenBytes === 0);
    this.post(message);
  }

  post(message: FromCommand): void {
    this.data.port.postMessage(message);
  }

  private waitUntil(isDone: () => boolean): void {
    for (;;) {
      const rung = Atomics.load(this.data.doorbell, 0);
      this.receiveAll();
      if (isDone()) return;
      Atomics.wait(this.data.doorbell, 0, rung);
    }
  }

  private receiveAll(): void {
    for (let next; (next = receiveMessageOnPort(this.data.port));) {
      const message = next.message as ToCommand;
      if (message.kind === "input") [this.input, this.isReading] = [message.bytes, false];
      else if (message.kind === "keys") this.keys.push(message.text);
      else if (message.kind === "written") this.unwrittenBytes -= message.size;
      else this.startFailure = message.cause;
    }
  }
}

/** Runs steplab.wasm to its end, and then has the main thread exit. */
export function runCommand(data: ThreadData): void {
  const main = new MainThread(data);
  const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));
  const isWindows = process.platform === "win32";
  // ../cli has the other side of each.
  const requests: Record<string, (...args: never[]) => unknown> = {
    ...fileRequests(fs, path),
    ...zipRequests(),
    isWindows: () => isWindows,
    pluginCommand: () => pluginCommand(beside("steplab.py"), isWindows),
    stubCommand(args: string[]) {
      const words = [process.execPath, fileURLToPath(import.meta.url)];
      const { command, environment } = stubCommand(words, args, isWindows);
      Object.assign(process.env, environment);
      return command;
    },
    takeKeyboard: () => main.setKeyboard(true),
    releaseKeyboard: () => main.setKeyboard(false),
    readKeys: (waits: boolean) => main.readKeys(waits),
    resetScreenAtSignal: (reset: string) => main.post({ kind: "resetScreenAtSignal", reset }),
    replaceProcess: (program: string, args: string[]) => main.replaceProcess(program, args),
  };

  function answer(request: { name: string; arguments: never[] }): object {
    try {
      return { result: requests[request.name]?.(...request.arguments) };
    } catch (failure) {
      return { error: causeOf(failure as Error) };
    }
  }

  const instance: Instance<{ _start(): void }> = new Instance(
    new WebAssembly.Module(fs.readFileSync(beside("steplab.wasm"))),
    {
      args: ["steplab", ...data.args],
      environment: Object.entries(process.env).map(([name, value]) => `${name}=${value}`),
      read: (size) => main.read(size),
      write: (descriptor, bytes) => main.write(descriptor, bytes),
      isTerminal: isatty,
    },
    {
      canRead: () => main.canRead(),
      ask: (address: number, size: number) =>
        instance.fillBuffer(JSON.stringify(answer(JSON.parse(instance.textAt(address, size))))),
    },
  );
  let status = 0;
  try {
    instance.exports._start();
  } catch (failure) {
    if (!(failure instanceof Exit)) throw failure;
    status = failure.status;
  }
  main.finishWith({ kind: "exit", status });
}
