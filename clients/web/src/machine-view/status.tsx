import type { MachineState } from "../protocol/steplab-dap";
import { Button } from "../ui/button";
import { useMachine } from "./context";
import { addressDigits } from "./numbers";
import { LineLink } from "./panel";

type Summary = [words: string, tone: "" | "busy" | "good" | "warn" | "bad"];

const byReason: Record<string, Summary> = {
  entry: ["Ready", ""],
  breakpoint: ["Breakpoint", "warn"],
  "function breakpoint": ["Breakpoint", "warn"],
  "instruction breakpoint": ["Breakpoint", "warn"],
  "data breakpoint": ["Watchpoint", "warn"],
};

const byHazard: Record<string, Summary> = {
  fault: ["Fault", "bad"],
  loop: ["Endless loop", "bad"],
};

const running: Summary = ["Running", "busy"];

function summarise({ status, halted, stop }: MachineState): Summary {
  if (status === "running") return running;
  if (status === "waitingForInput") return ["Waiting for input", "warn"];
  if (halted) return ["Halted", "good"];
  if (stop?.hazard) return byHazard[stop.hazard] ?? ["Hazard", "bad"];
  return byReason[stop?.reason ?? ""] ?? ["Paused", ""];
}

export function Status() {
  const { state, description, isSlowRun, stale } = useMachine();
  const [words, tone] = isSlowRun && state.stop?.reason === "step" ? running : summarise(state);
  const { address, line, file } = state.focus;
  const hasSystemHalted =
    state.halted && !state.stop?.message && description.program.others?.some((it) => it.isSystem);
  return (
    <div class="machine-status" role="status" aria-label="Machine status">
      <span class={`badge ${tone}`}>{words}</span>{" "}
      {state.status !== "running" && (
        <span>
          at{" "}
          {line ? (
            <LineLink line={line} file={file} />
          ) : (
            `address ${addressDigits(description.isa, address)}`
          )}
        </span>
      )}{" "}
      {stale && (
        <span class="badge warn" title="The text has been edited since this program was loaded">
          Old program
        </span>
      )}{" "}
      {stale?.reload && (
        <Button
          kind="primary"
          hint="Run the new text, with the same input and breakpoints"
          onClick={stale.reload}
        >
          Reload
        </Button>
      )}{" "}
      <span class="machine-isa faint">{description.isa.title}</span>{" "}
      {state.stop?.message && <p class={`stop-message ${tone}`}>{state.stop.message}</p>}
      {hasSystemHalted && (
        <p class="stop-message faint">
          The operating system changed some registers as it halted. Step back to see yours.
        </p>
      )}
    </div>
  );
}
