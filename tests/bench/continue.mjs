// The speed of `continue` on the benchmark programs, as a DAP client sees it.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import path from "node:path";

import { root } from "../e2e/support/steplab.mjs";
import { median, printRow } from "./table.mjs";

/** Runs to a breakpoint on the halt, with history and the default hazards on. */
export async function timeContinue(dap, program, rounds, isWatched = false, launch = {}) {
  await dap.launchStopped({ program, set: { rounds }, ...launch });
  await dap.ask("setExceptionBreakpoints", {
    filters: ["fault", "loop", "lostReturn", "endlessString"],
  });
  await dap.ask("setFunctionBreakpoints", { breakpoints: [{ name: "done" }] });
  if (isWatched) {
    const { dataId } = await dap.ask("dataBreakpointInfo", { name: "spare" });
    const watch = { breakpoints: [{ dataId, accessType: "readWrite" }] };
    assert.ok((await dap.ask("setDataBreakpoints", watch)).breakpoints[0].verified);
  }
  const start = performance.now();
  const { reason } = await dap.move("continue");
  const seconds = (performance.now() - start) / 1000;
  assert.equal(reason, "function breakpoint");
  const steps = Number((await dap.state()).step) + 1;
  dap.close();
  return { steps, rate: steps / seconds };
}

/** Each pair is a measured rate and its baseline. */
export function printRates(what, pairs, goal) {
  const rate = (side) => `${(median(pairs.map((pair) => pair[side])) / 1e6).toFixed(0)} M/s`;
  const ratio = median(pairs.map(([measured, baseline]) => measured / baseline));
  printRow(what, rate(0), rate(1), `${ratio.toFixed(2)}×`, `≥ ${goal}×`, ratio >= goal);
}

const byExtension = (a, b) => path.extname(a).localeCompare(path.extname(b)) || a.localeCompare(b);

const folder = path.join(root, "tests/bench/programs");

export const programs = readdirSync(folder)
  .sort(byExtension)
  .map((name) => ({ name, program: path.join(folder, name) }));
