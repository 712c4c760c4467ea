import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import path from "node:path";

import {
  type Message,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver-protocol/node.js";

import type { Channel, Protocol } from "../../connection/channel";
import { PermanentError } from "../../connection/server";
import type { Binary } from "../platform";
import { bundledBinary } from "./bundled-binary";

/** A virus scanner can hold a new program back for a few seconds. */
const probeTimeoutMs = 10_000;
const maxOutputBytes = 64 << 20;

async function open(file: string, protocol: Protocol): Promise<Channel> {
  const child = spawn(file, [protocol]);
  await once(child, "spawn").catch((error: Error) => {
    throw new PermanentError(`Cannot start ${file}: ${error.message}`);
  });
  let lastStderr = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (lastStderr = text));
  const writer = new StreamMessageWriter(child.stdin);
  return {
    listen: (onMessage) => new StreamMessageReader(child.stdout).listen(onMessage),
    // A write fails only when the process has ended, which `closed` reports.
    send: (message) => void writer.write(message as Message).catch(() => {}),
    closed: once(child, "close").then(([, signal]) => lastStderr.trim() || (signal ?? "")),
    close: () => child.kill(),
  };
}

/** A status other than 0 is no failure by itself, since `grade` has one for a failed case. */
function run(file: string, args: string[], signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(file, args, { signal, maxBuffer: maxOutputBytes }, (error, stdout, stderr) => {
      const hasAnswered = typeof error?.code === "number" && stdout !== "";
      if (error && !hasAnswered) reject(new Error(stderr.trim() || error.message));
      else resolve(stdout);
    });
  });
}

/**
 * Only running a file shows that it starts. It may be for another processor or a newer C library,
 * or be on a disk that forbids programs. On Windows it may be npm's script for a Unix shell.
 */
async function probe(file: string): Promise<Binary> {
  const version = await run(file, ["--version"], AbortSignal.timeout(probeTimeoutMs));
  if (!/^steplab \d/m.test(version)) throw new Error("it is not Steplab");
  return {
    path: file,
    open: (protocol) => open(file, protocol),
    run: (args, signal) => run(file, args, signal),
  };
}

/** Returns the configured binary, else the extension's own, else one on the PATH. */
export async function findBinary(extensionPath: string, configured?: string) {
  if (configured) {
    return probe(configured).catch((error: Error) => {
      throw new PermanentError(
        `Cannot start ${configured}: ${error.message.trim()}. ` +
          "Correct the setting steplab.path, or leave it empty.",
      );
    });
  }
  const folders = process.env.PATH?.split(path.delimiter).filter(path.isAbsolute) ?? [];
  const candidates = [
    path.join(extensionPath, bundledBinary),
    ...folders.map((folder) => path.join(folder, "steplab")),
  ];
  for (const file of candidates.filter((candidate) => existsSync(candidate))) {
    const binary = await probe(file).catch(() => undefined);
    if (binary) return binary;
  }
  return undefined;
}
