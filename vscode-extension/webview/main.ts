// The page inside the Machine view's panel. Its DAP session is the editor's, by way of messages.
import type { LineMarks } from "../../clients/web/src/machine-view/context";
import {
  mountMachineView,
  type MachineViewOptions,
  type MountedView,
} from "../../clients/web/src/machine-view/machine-view";
import type { DapClient } from "../../clients/web/src/machine-view/model";
import type { FromPage, ToPage } from "../src/machine-view/messages";
import "./page.css";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };
const editor = acquireVsCodeApi();

const listeners = new Set<(event: string, body: unknown) => void>();
const waiting = new Map<number, { resolve(body: unknown): void; reject(error: Error): void }>();
let nextId = 0;

const client: DapClient = {
  request: (command, args) =>
    new Promise((resolve, reject) => {
      const id = nextId++;
      waiting.set(id, { resolve, reject });
      editor.postMessage({ kind: "request", id, command, args });
    }),
  onEvent(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },
};

const notice = document.body.appendChild(document.createElement("p"));
const container = document.body.appendChild(document.createElement("main"));
notice.role = "status";
let view: MountedView | undefined;
let options: MachineViewOptions = {};

const revealLine = (line: number, file?: number) =>
  editor.postMessage({ kind: "revealLine", line, file });
const markLines = (marks: LineMarks) => editor.postMessage({ kind: "markLines", marks });
const reload = () => editor.postMessage({ kind: "reload" });

function show(text: string): void {
  view?.unmount();
  view = undefined;
  notice.textContent = text;
}

function update(changes: MachineViewOptions): void {
  options = { ...options, ...changes };
  view?.update(options);
}

/** VS Code focuses the page only after a question has reached it, which is too late for the view. */
function focusAnswerLater(): void {
  const selectedTab = "[role=tab][aria-selected=true]";
  const focus = () => container.querySelector<HTMLElement>(selectedTab)?.focus();
  window.addEventListener("focus", focus, { once: true });
}

window.addEventListener("message", ({ data: message }: MessageEvent<ToPage>) => {
  switch (message.kind) {
    case "notice":
      return show(message.text);
    case "mount":
      show("");
      options = { revealLine, markLines };
      view = mountMachineView(container, client, options);
      return;
    case "staleness":
      return update({ stale: message.isStale ? { reload } : undefined });
    case "cursor":
      return update({ cursorLine: message.cursorLine });
    case "why":
      if ("question" in message.why && !document.hasFocus()) focusAnswerLater();
      return update(message.why);
    case "event":
      return listeners.forEach((listener) => listener(message.event, message.body));
    case "response": {
      const request = waiting.get(message.id);
      waiting.delete(message.id);
      if (message.error === undefined) request?.resolve(message.body);
      else request?.reject(new Error(message.error));
    }
  }
});
editor.postMessage({ kind: "ready" });
