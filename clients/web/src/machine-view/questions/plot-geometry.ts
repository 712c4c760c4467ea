import type { Writes } from "../../protocol/questions";
import type { MachineState } from "../../protocol/steplab-dap";

type History = MachineState["history"];

/** Returns how far along the timeline a step lies, from 0 to 100. */
export function percentOf(step: number, { start, end }: History): number {
  return (100 * (step - start)) / Math.max(end - start, 1);
}

/** Returns a line that holds each value until the next write, and the values at its extremes. */
export function plotWrites({ initial, plot }: Pick<Writes, "initial" | "plot">, history: History) {
  const least = Math.min(initial, ...plot.map((point) => point.least));
  const most = Math.max(initial, ...plot.map((point) => point.most));
  const y = (value: number) => (most === least ? 50 : (100 * (most - value)) / (most - least));
  const moves = plot.map(
    (point) =>
      `H${percentOf(point.step, history)}V${y(point.least)}V${y(point.most)}V${y(point.value)}`,
  );
  return { path: `M0 ${y(initial)}${moves.join("")}H100`, least, most };
}

/** Returns a stroke at each of the steps. */
export function plotSteps(steps: number[], history: History): string {
  return steps.map((step) => `M${percentOf(step, history)} 0V100`).join("");
}
