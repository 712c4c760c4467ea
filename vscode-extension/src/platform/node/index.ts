import path from "node:path";

import { nodeWorkerStarter } from "../../../../clients/wasm/src/start-node-worker";
import type { Platform } from "../platform";
import { findBinary } from "./binary";
import { connect, request } from "./network";

export const platform: Platform = {
  name: `${process.platform} on ${process.arch}`,
  findBinary: (extension, configured) => findBinary(extension.fsPath, configured),
  loadWorker: async (extension) => nodeWorkerStarter(path.join(extension.fsPath, "node/worker.js")),
  request,
  connect,
};
