import type { DebugProtocol } from "@vscode/debugprotocol";
import type * as vscode from "vscode";

import type { Subject } from "../../../clients/web/src/protocol/questions";
import { registerCommands } from "../commands";
import { activeSession } from "../debug/commands";
import { placeOf } from "../debug/questions";
import type { MachinePanel } from "./panel";

export function registerViewCommands(panel: MachinePanel): vscode.Disposable {
  const ask = (question: Subject) => {
    const session = activeSession();
    if (!session) throw new Error("There is no run to ask about. Press F5 first.");
    return panel.showWhy(session, { question });
  };
  return registerCommands({
    showMachine: () => panel.open(false),
    why: ({ variable }: { variable: DebugProtocol.Variable }) => ask({ place: placeOf(variable) }),
    whyHere: () => ask({ here: true }),
  });
}
