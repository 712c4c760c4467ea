import type { StartWorker } from "./engine";
import type { FromWorker } from "./messages";

/** `create` starts a worker with the script of web-worker.ts. */
export function webWorkerStarter(create: () => Worker): StartWorker {
  return (onMessage) => {
    const worker = create();
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => onMessage(data);
    worker.onerror = (event) => {
      event.preventDefault();
      onMessage({ kind: "crashed", reason: event.message || "its worker did not start" });
    };
    return { post: (message) => worker.postMessage(message), terminate: () => worker.terminate() };
  };
}
