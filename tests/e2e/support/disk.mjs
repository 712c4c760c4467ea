// The disk under a daemon: how much of it is used, and a way to fill it.
import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import path from "node:path";

import { binary, execute, startDaemon } from "./steplab.mjs";

export function folderBytes(folder) {
  const sizeOf = (name) => statSync(path.join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(folder).reduce((sum, name) => sum + sizeOf(name), 0);
}

/** Starts a daemon whose writes fail after `fillDisk()`, until `freeDisk()`. */
export async function startDaemonOnSmallDisk(t, options) {
  // With this signal ignored, a write past the limit on file size fails as on a full disk.
  const command = ["sh", "-c", 'trap "" XFSZ; exec "$@"', "sh", binary];
  const daemon = await startDaemon(t, [], { command, ...options });
  const limitFiles = async (bytes) => {
    const result = await execute("prlimit", [`--pid=${daemon.child.pid}`, `--fsize=${bytes}:`]);
    assert.equal(result.status, 0, result.stderr);
  };
  return Object.assign(daemon, {
    fillDisk: () => limitFiles(1),
    freeDisk: () => limitFiles("unlimited"),
  });
}
