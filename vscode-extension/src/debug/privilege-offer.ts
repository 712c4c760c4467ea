import type { DebugProtocol } from "@vscode/debugprotocol";
import * as vscode from "vscode";

import { isCuredByIgnoringPrivilege } from "../../../clients/web/src/protocol/privilege";
import { launchConfiguration } from "./configuration";
import { programUri } from "./program";

async function offer({ configuration, workspaceFolder }: vscode.DebugSession): Promise<void> {
  const answer = await vscode.window.showWarningMessage(
    "Is the program meant to use that address, as one that polls a device is?",
    "Ignore Privilege and Run Again",
  );
  if (!answer) return;
  const options = { ...configuration, ignorePrivilege: true, cause: undefined };
  await vscode.debug.startDebugging(
    workspaceFolder,
    {
      ...launchConfiguration(programUri(configuration.program), options),
      name: configuration.name,
    },
    { noDebug: configuration.noDebug },
  );
}

/** Many programs were written for simulators that protect nothing, and F5 needs no launch.json. */
export const privilegeOffer: vscode.DebugAdapterTrackerFactory = {
  createDebugAdapterTracker(session) {
    if (session.configuration.request !== "launch") return undefined;
    return {
      onDidSendMessage({ event, body }: DebugProtocol.Event) {
        // A run without debugging has no stop, but its message is printed too.
        const isComplaint = event === "output" && body.category === "stderr";
        if (isComplaint && isCuredByIgnoringPrivilege(body.output)) void offer(session);
      },
    };
  },
};
