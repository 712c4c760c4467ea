// VS Code's DAP messages pass through the adapter that is made here. `Reloader` adds the program's
// text, `Relay` carries them to Steplab and reconnects, and `FocusKeeper` and `OutputThrottle`
// adjust what comes back.
import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import type { Backends } from "../connection/backends";
import { FocusKeeper, type InputView } from "./focus";
import type { LaunchTracker } from "./launch-tracker";
import { OutputThrottle } from "./output-throttle";
import { withholdCapabilities } from "./read-only";
import { Relay } from "./relay";

/** A `file:` link would miss in WSL and other remote windows, so a command of ours opens it. */
function redirectErrorLink(message: DebugProtocol.ProtocolMessage): void {
  const error = (message as DebugProtocol.ErrorResponse).body?.error;
  if (!error?.url) return;
  const args = encodeURIComponent(JSON.stringify([encodeURIComponent(error.url)]));
  error.url = `command:steplab.openErrorLink?${args}`;
}

export function makeAdapterFactory(
  backends: Backends,
  launchTracker: LaunchTracker,
  view: InputView,
): vscode.DebugAdapterDescriptorFactory {
  return {
    async createDebugAdapterDescriptor(session) {
      const { server, follow } = session.configuration;
      const reloader = await launchTracker.begin(session);
      const focus = new FocusKeeper(session, view);
      const messages = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
      const output = new OutputThrottle((message) => messages.fire(message));
      const relay = new Relay({
        connect: () => backends.open("dap", server),
        canResume: server !== undefined,
        prepare: (request) => reloader.prepare(request),
        toEditor(received) {
          for (const message of reloader.translate(received)) {
            redirectErrorLink(message);
            if (follow) withholdCapabilities(message);
            output.pass(focus.toEditor(message));
          }
        },
      });
      return new vscode.DebugAdapterInlineImplementation({
        onDidSendMessage: messages.event,
        handleMessage(message) {
          const request = message as DebugProtocol.Request;
          if (request.command === "initialize") request.arguments.steplabEvents = true;
          focus.fromEditor(request);
          relay.fromEditor(request);
        },
        dispose: () => relay.dispose(),
      });
    },
  };
}
