import type { Machine } from "../api/types";

const states: Record<Machine["state"], [words: string, tone: string]> = {
  running: ["Running", "busy"],
  waiting: ["Waiting for input", "warn"],
  fault: ["Fault", "bad"],
  loop: ["Endless loop", "bad"],
  error: ["Does not assemble", "bad"],
  halted: ["Halted", "good"],
  stopped: ["Paused", ""],
  draft: ["Draft", ""],
};

export function hasProblem({ state }: Machine): boolean {
  return states[state][1] === "bad";
}

export function StateBadge({ machine }: { machine: Machine }) {
  const isAtEntry = machine.state === "stopped" && machine.steps === 0;
  const [words, tone] = isAtEntry ? ["Ready", ""] : states[machine.state];
  return (
    <span class={`badge ${tone}`} title={machine.message}>
      {words}
    </span>
  );
}
