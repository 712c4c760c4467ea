// `continue` in the daemon, timed by a DAP client, against a plain interpreter of the same program.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import path from "node:path";

import { tcpDap } from "../e2e/support/dap.mjs";
import { binary, execute, root, startDaemon } from "../e2e/support/steplab.mjs";
import { openScope } from "./scope.mjs";
import { median, printRow } from "./table.mjs";

const quick = process.argv.includes("--quick");
const rounds = quick ? 1 : 3;
const repeats = quick ? 1 : 7;
const folder = path.join(root, "tests/bench/programs");
const scope = openScope();

async function plainRun(name, program) {
  const { stdout } = await execute(path.join(path.dirname(binary), name), [program, `${rounds}`]);
  const [steps, seconds] = stdout.split(" ").map(Number);
  return { steps, rate: steps / seconds };
}

/** Runs to a breakpoint on the halt, with history and the default hazards on. */
async function daemonRun(daemon, program, isWatched) {
  const dap = await tcpDap(scope, daemon);
  await dap.launchStopped({ program, set: { rounds } });
  await dap.ask("setExceptionBreakpoints", { filters: ["fault", "loop"] });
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

function printRates(what, pairs, goal) {
  const rate = (side) => `${(median(pairs.map((pair) => pair[side])) / 1e6).toFixed(0)} M/s`;
  const ratio = median(pairs.map(([measured, baseline]) => measured / baseline));
  printRow(what, rate(0), rate(1), `${ratio.toFixed(2)}×`, `≥ ${goal.toFixed(1)}×`, ratio >= goal);
}

const byExtension = (a, b) => path.extname(a).localeCompare(path.extname(b)) || a.localeCompare(b);

try {
  const daemon = await startDaemon(scope);
  const watchedRuns = new Map();
  for (const name of readdirSync(folder).sort(byExtension)) {
    const program = path.join(folder, name);
    const [free, watched] = [[], []];
    for (let repeat = 0; repeat < repeats; repeat++) {
      const plain = await plainRun("plain_interpreter", program);
      const flagged = await plainRun("plain_interpreter_with_engine_flags", program);
      const ours = await daemonRun(daemon, program, false);
      assert.equal(ours.steps, plain.steps);
      free.push([ours.rate, Math.max(plain.rate, flagged.rate)]);
      watched.push([(await daemonRun(daemon, program, true)).rate, ours.rate]);
    }
    printRates(`continue, ${name}`, free, 1);
    watchedRuns.set(name, watched);
  }
  for (const [name, pairs] of watchedRuns) printRates(`with a watchpoint, ${name}`, pairs, 0.8);
} finally {
  await scope.close();
}
