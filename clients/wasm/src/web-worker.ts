// This is the script of an engine's worker in a browser.
import { EngineWorker } from "./engine-worker";
import type { ToWorker } from "./messages";

// A message to oneself is the one way to yield that a browser does not slow down.
const tasks: (() => void)[] = [];
const { port1, port2 } = new MessageChannel();
port1.onmessage = () => tasks.shift()?.();

const worker = new EngineWorker(
  (message) => postMessage(message),
  (task) => {
    tasks.push(task);
    port2.postMessage(undefined);
  },
);
addEventListener("message", ({ data }: MessageEvent<ToWorker>) => worker.receive(data));
