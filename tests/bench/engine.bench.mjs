// `continue` in the daemon, timed by a DAP client, against a plain interpreter of the same program.
import assert from "node:assert/strict";
import path from "node:path";

import { tcpDap } from "../e2e/support/dap.mjs";
import { binary, execute, startDaemon } from "../e2e/support/steplab.mjs";
import { printRates, programs, timeContinue } from "./continue.mjs";
import { openScope } from "./scope.mjs";

const quick = process.argv.includes("--quick");
const rounds = quick ? 1 : 3;
const repeats = quick ? 1 : 7;
const scope = openScope();

async function plainRun(name, program) {
  const { stdout } = await execute(path.join(path.dirname(binary), name), [program, `${rounds}`]);
  const [steps, seconds] = stdout.split(" ").map(Number);
  return { steps, rate: steps / seconds };
}

try {
  const daemon = await startDaemon(scope);
  const watchedRuns = new Map();
  const daemonRun = async (program, isWatched) =>
    timeContinue(await tcpDap(scope, daemon), program, rounds, isWatched);
  for (const { name, program } of programs) {
    const [free, watched] = [[], []];
    for (let repeat = 0; repeat < repeats; repeat++) {
      const plain = await plainRun("plain_interpreter", program);
      const flagged = await plainRun("plain_interpreter_with_engine_flags", program);
      const ours = await daemonRun(program, false);
      assert.equal(ours.steps, plain.steps);
      free.push([ours.rate, Math.max(plain.rate, flagged.rate)]);
      watched.push([(await daemonRun(program, true)).rate, ours.rate]);
    }
    printRates(`continue, ${name}`, free, 1);
    watchedRuns.set(name, watched);
  }
  for (const [name, pairs] of watchedRuns) printRates(`with a watchpoint, ${name}`, pairs, 0.8);
} finally {
  await scope.close();
}
