import type { DebugProtocol } from "@vscode/debugprotocol";
import { useEffect, useState } from "preact/hooks";

import type { MachineModel } from "../machine-view/model";

type Trace = DebugProtocol.StackTraceResponse["body"];

/** This many frames fit on a line or two. */
const maxFrames = 6;

function isSameSource(one: DebugProtocol.Source, other: DebugProtocol.Source = {}): boolean {
  return one.path === other.path && one.sourceReference === other.sourceReference;
}

/** Shows the open calls, innermost first, while the machine is inside a subroutine. */
export function CallStack({
  model,
  revealLine,
}: {
  model: MachineModel;
  revealLine(line: number, file?: number): void;
}) {
  const { state, description } = model.value.machineData ?? {};
  const others = description?.program.others ?? [];
  const [trace, setTrace] = useState<Trace>();

  useEffect(() => {
    if (!state || state.status === "running") return setTrace(undefined);
    model.client.request("stackTrace", { threadId: 1, levels: maxFrames }).then(
      (answer) => setTrace(answer as Trace),
      () => setTrace(undefined),
    );
  }, [state?.step, state?.status, state?.focus.address]);

  if (!trace || trace.stackFrames.length < 2) return null;
  const more = (trace.totalFrames ?? 0) - trace.stackFrames.length;
  return (
    <nav class="strip call-stack" aria-label="Call stack">
      <strong>Call stack</strong>
      {trace.stackFrames.map(({ name, line, source }, depth) => {
        const index = others.findIndex((other) => isSameSource(other.source, source));
        return (
          <button
            key={depth}
            type="button"
            class="text-button"
            onClick={() => line && revealLine(line, index + 1)}
          >
            <bdi>{name}</bdi>
            {index >= 0 && <bdi>, {source?.name}</bdi>}
            {line > 0 && (index < 0 && name.includes(" ") ? `, line ${line}` : `:${line}`)}
          </button>
        );
      })}
      {more > 0 && `and ${more} more`}
    </nav>
  );
}
