// `stepi` as a user types it, timed inside the same gdb over loopback TCP. The baseline is gdbserver
// stepping the same loop as a native program.
import { spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";

import { batchGdb } from "../e2e/support/gdb.mjs";
import { execute, scratch, startDaemon } from "../e2e/support/steplab.mjs";
import { openScope } from "./scope.mjs";
import { printRow } from "./table.mjs";

const steps = process.argv.includes("--quick") ? 50 : 5000;

const folder = scratch({
  "count.mas": "loop, Load count\nAdd one\nStore count\nJump loop\ncount, DEC 0\none, DEC 1\n",
  "count.cpp": "unsigned count;\nint main() {\n    for (;;) count += 1;\n}\n",
  "time_steps.py": `import statistics, timeit
times = timeit.repeat(lambda: gdb.execute("stepi"), number=1, repeat=${steps})
print("median", 1000 * statistics.median(times))
`,
});
const [guest, source, native, timer] = ["count.mas", "count.cpp", "count", "time_steps.py"].map(
  (name) => path.join(folder, name),
);

async function medianStep(setup) {
  const said = await batchGdb([...setup, `source ${timer}`]);
  const median = /^median (.+)$/m.exec(said);
  if (!median) throw new Error(said.slice(-2000));
  return Number(median[1]);
}

async function startGdbserver(scope) {
  const server = spawn("gdbserver", ["--once", "127.0.0.1:0", native]);
  scope.after(() => server.kill());
  for await (const line of createInterface(server.stderr)) {
    const listening = /^Listening on port (\d+)/.exec(line);
    if (listening) return listening[1];
  }
  throw new Error("gdbserver did not start");
}

const compiled = await execute(process.env.CXX ?? "c++", ["-g", "-O0", source, "-o", native]);
if (compiled.status !== 0) throw new Error(compiled.stderr);

const scope = openScope();
try {
  const daemon = await startDaemon(scope, [guest]);
  const ours = await medianStep([`target remote 127.0.0.1:${daemon.port}`]);
  const theirs = await medianStep([
    "set sysroot /",
    `file ${native}`,
    `target remote 127.0.0.1:${await startGdbserver(scope)}`,
    "tbreak main",
    "continue",
  ]);
  const ratio = ours / theirs;
  printRow(
    "`stepi` from real gdb",
    `${ours.toFixed(3)} ms`,
    `gdbserver ${theirs.toFixed(3)} ms`,
    `${ratio.toFixed(2)}×`,
    "at most 1.00×",
    ratio <= 1,
  );
} finally {
  await scope.close();
}
