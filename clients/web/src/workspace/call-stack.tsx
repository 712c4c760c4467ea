import type { DebugProtocol } from "@vscode/debugprotocol";
import { useEffect, useState } from "preact/hooks";

import type { Workspace } from "./workspace";

type Trace = DebugProtocol.StackTraceResponse["body"];

/** This many frames fit on a line or two. */
const maxFrames = 6;

/** Shows the open calls, innermost first, while the machine is inside a subroutine. */
export function CallStack({
  workspace,
  revealLine,
}: {
  workspace: Workspace;
  revealLine(line: number): void;
}) {
  const state = workspace.model.value.machineData?.state;
  const [trace, setTrace] = useState<Trace>();

  useEffect(() => {
    if (!state || state.status === "running") return setTrace(undefined);
    workspace.session
      .request<Trace>("stackTrace", { threadId: 1, levels: maxFrames })
      .then(setTrace, () => setTrace(undefined));
  }, [state?.step, state?.status, state?.focus.address]);

  if (!trace || trace.stackFrames.length < 2) return null;
  const more = (trace.totalFrames ?? 0) - trace.stackFrames.length;
  return (
    <nav class="strip call-stack" aria-label="Call stack">
      <strong>Call stack</strong>
      {trace.stackFrames.map(({ name, line }, depth) => (
        <button
          key={depth}
          type="button"
          class="text-button"
          onClick={() => line && revealLine(line)}
        >
          <bdi>{name}</bdi>
          {line > 0 && `:${line}`}
        </button>
      ))}
      {more > 0 && `and ${more} more`}
    </nav>
  );
}
