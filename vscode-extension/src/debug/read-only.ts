import type { DebugProtocol } from "@vscode/debugprotocol";

/** VS Code offers a button or a menu entry for each of these, which a follower could not use. */
const withheld: DebugProtocol.Capabilities = {
  supportsBreakpointLocationsRequest: false,
  supportsCompletionsRequest: false,
  supportsDataBreakpoints: false,
  supportsGotoTargetsRequest: false,
  supportsRestartRequest: false,
  supportsSetExpression: false,
  supportsSetVariable: false,
  supportsStepBack: false,
  supportsStepInTargetsRequest: false,
  supportsTerminateRequest: false,
  supportsWriteMemoryRequest: false,
  supportTerminateDebuggee: false,
};

/** The server answers `initialize` before it knows that the session will only follow. */
export function withholdCapabilities(message: DebugProtocol.Response | DebugProtocol.Event): void {
  if ("command" in message && message.command === "initialize" && message.success)
    Object.assign(message.body, withheld);
}
