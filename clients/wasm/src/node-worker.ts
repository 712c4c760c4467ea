// This is the script of an engine's worker under Node.
import { parentPort } from "node:worker_threads";

import { EngineWorker } from "./engine-worker";
import type { ToWorker } from "./messages";

// Node reads a thousand messages from one port before it turns to the next, so a message to oneself
// would keep a Pause waiting for seconds.
const worker = new EngineWorker((message) => parentPort?.postMessage(message), setImmediate);
parentPort?.on("message", (message: ToWorker) => worker.receive(message));
