import { Worker } from "node:worker_threads";

import type { StartWorker } from "./engine";
import type { FromWorker } from "./messages";

/** `script` is the file that node-worker.ts was bundled into. */
export function nodeWorkerStarter(script: string): StartWorker {
  return (onMessage) => {
    const worker = new Worker(script);
    // Node reads up to a thousand messages in one turn while more keep coming, and each that is
    // handled lets the worker send another. A flood of output would then keep a Pause waiting.
    const deliver = (message: FromWorker) => setImmediate(onMessage, message);
    worker.on("message", deliver);
    worker.on("error", (error) => deliver({ kind: "crashed", reason: error.message }));
    return {
      post: (message) => worker.postMessage(message),
      terminate: () => void worker.terminate(),
    };
  };
}
