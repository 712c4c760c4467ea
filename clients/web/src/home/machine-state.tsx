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

const units: [Intl.RelativeTimeFormatUnit, seconds: number][] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

const relative = new Intl.RelativeTimeFormat("en");

export function Ago({ time }: { time: string }) {
  const date = new Date(time);
  const seconds = (Date.now() - date.getTime()) / 1000;
  const [unit, length] = units.find((each) => seconds >= each[1]) ?? [];
  return (
    <time dateTime={time} title={date.toLocaleString()}>
      {unit && length ? relative.format(-Math.floor(seconds / length), unit) : "just now"}
    </time>
  );
}
