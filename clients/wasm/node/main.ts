// This is steplab.mjs, the command line under Node. The commands block, as they do in the native
// build, so the module runs in a second thread (command-thread.ts). This thread serves it with
// Node's streams, which are binary and never wait, in a pipe and in a console of Windows alike.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { isMainThread, MessageChannel, Worker, workerData } from "node:worker_threads";

import { runCommand, type FromCommand, type ThreadData, type ToCommand } from "./command-thread";
import { causeOf } from "./files";
import { stubArguments } from "./gdb";
import { Terminal } from "./terminal";

/** A shell reports the end by a signal as this plus the signal's number. */
const signalledStatus = 128;

function fail(message: string): never {
  process.stderr.write(`steplab: error: ${message}\n`);
  process.exit(1);
}

function serveCommand(): void {
  const stub = stubArguments(process.argv.slice(2), process.env);
  // In a console of Windows, Ctrl-C reaches every process. gdb passes it on as a packet.
  if (stub) process.on("SIGINT", () => {});

  const { port1: port, port2 } = new MessageChannel();
  const doorbell = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const data: ThreadData = { args: stub ?? process.argv.slice(2), port: port2, doorbell };
  const thread = new Worker(new URL(import.meta.url), { workerData: data, transferList: [port2] });
  thread.on("error", (error) => fail(`internal error: ${error.message}`));

  function tell(message: ToCommand): void {
    port.postMessage(message);
    Atomics.add(doorbell, 0, 1);
    Atomics.notify(doorbell, 0);
  }

  let input: AsyncIterator<Buffer> | undefined;
  async function read(): Promise<void> {
    // Stdin is left alone until a command wants it, since it may be gdb's.
    input ??= process.stdin[Symbol.asyncIterator]();
    const next = await input.next().catch(() => undefined);
    tell({ kind: "input", bytes: next?.value ?? new Uint8Array() });
  }

  function write(stream: NodeJS.WriteStream, bytes: Uint8Array): void {
    stream.write(bytes, (error) => {
      // Waiting for the next turn lets a Pause in on stdin while a program prints without end.
      if (!error) return setImmediate(tell, { kind: "written", size: bytes.length });
      // A reader such as `head` has seen enough.
      const isClosed = (error as NodeJS.ErrnoException).code === "EPIPE";
      if (isClosed) process.exit(signalledStatus + 13);
      fail(`cannot write the output: ${causeOf(error)}`);
    });
  }
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

  async function replaceProcess(program: string, args: string[], env: NodeJS.ProcessEnv) {
    const child = spawn(program, args, { stdio: "inherit", env });
    await once(child, "spawn");
    // The terminal sends these to the child too, and they are meant for it.
    for (const signal of ["SIGINT", "SIGQUIT"]) process.on(signal, () => {});
    for (const signal of ["SIGTERM", "SIGHUP"] as const)
      process.on(signal, () => child.kill(signal));
    child.on("exit", (status, signal) =>
      process.exit(signal ? signalledStatus + constants.signals[signal] : (status ?? 1)),
    );
  }

  const terminal = new Terminal((text) => tell({ kind: "keys", text }));

  port.on("message", (message: FromCommand) => {
    switch (message.kind) {
      case "read":
        return void read();
      case "write":
        return write(message.descriptor === 1 ? process.stdout : process.stderr, message.bytes);
      case "replaceProcess":
        return replaceProcess(message.program, message.args, message.env).catch((error) =>
          tell({ kind: "notStarted", cause: causeOf(error) }),
        );
      case "takeKeyboard":
        return terminal.takeKeyboard();
      case "releaseKeyboard":
        return terminal.releaseKeyboard();
      case "resetScreenAtSignal":
        return terminal.resetScreenAtSignal(message.reset);
      case "exit":
        return process.exit(message.status);
    }
  });
}

if (isMainThread) serveCommand();
else runCommand(workerData as ThreadData);
