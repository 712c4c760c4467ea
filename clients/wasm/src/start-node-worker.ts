import { Worker } from "node:worker_threads";

import type { StartWorker } from "./engine";

/** `script` is the file that node-worker.ts was bundled into. */
export function nodeWorkerStarter(script: string): StartWorker {
  return (onMessage) => {
    const worker = new Worker(script);
    worker.on("message", onMessage);
    worker.on("error", (error) => onMessage({ kind: "crashed", reason: error.message }));
    return {
      post: (message) => worker.postMessage(message),
      terminate: () => void worker.terminate(),
    };
  };
}
