// One step as an editor makes it: `next`, the stop, then the stack, the scopes and the variables
// of the first scope. The baseline is LLVM's adapter doing the same on a native program.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import path from "node:path";

import { DebugClient } from "@vscode/debugadapter-testsupport";

import { binary, execute, scratch } from "../e2e/support/steplab.mjs";
import { median, printRow } from "./table.mjs";

const steps = process.argv.includes("--quick") ? 20 : 1000;
const warmUp = 10;
const goal = 1 / 3;

// The same loop twice, and as many locals as MARIE has registers.
const folder = scratch({
  "count.mas": "loop, Load count\nAdd one\nStore count\nJump loop\ncount, DEC 0\none, DEC 1\n",
  "count.cpp": `int main() {
    int pc = 0, ac = 0, ir = 0, mar = 0, mbr = 0, in = 0, out = 0;
    for (;;) {
        ac = mbr;
        ac += 1;
        mbr = ac;
    }
}
`,
});

/** Newer releases call it lldb-dap, and Debian adds the version to either name. */
function findLldbAdapter() {
  for (const directory of process.env.PATH.split(path.delimiter)) {
    try {
      const name = readdirSync(directory).find((file) => /^lldb-(vscode|dap)(-\d+)?$/.test(file));
      if (name) return path.join(directory, name);
    } catch {
      // PATH may name folders that do not exist.
    }
  }
  throw new Error("the baseline needs lldb-vscode or lldb-dap on PATH");
}

async function stepAndLook(client, threadId) {
  await Promise.all([client.waitForEvent("stopped"), client.nextRequest({ threadId })]);
  const [frame] = (await client.stackTraceRequest({ threadId, levels: 20 })).body.stackFrames;
  const [scope] = (await client.scopesRequest({ frameId: frame.id })).body.scopes;
  const { variablesReference } = scope;
  const { variables } = (await client.variablesRequest({ variablesReference })).body;
  if (variables.length !== 7) throw new Error(`expected 7 variables, got ${variables.length}`);
}

async function medianStep([command, ...args], program, breakpoint) {
  const adapter = spawn(command, args, { stdio: ["pipe", "pipe", "ignore"] });
  const exited = once(adapter, "close");
  try {
    const client = new DebugClient("", "", "bench");
    client.defaultTimeout = 120_000;
    client.connect(adapter.stdout, adapter.stdin);
    const setLines = (breakpoints) =>
      client.setBreakpointsRequest({ source: { path: breakpoint.path }, breakpoints });

    const initialized = client.waitForEvent("initialized");
    await client.initializeRequest();
    await Promise.all([client.launchRequest({ program, disableASLR: false }), initialized]);
    await setLines([{ line: breakpoint.line }]);
    const [stop] = await Promise.all([
      client.waitForEvent("stopped"),
      client.configurationDoneRequest(),
    ]);
    await setLines([]);

    const times = [];
    for (let i = 0; i < warmUp + steps; i++) {
      const start = performance.now();
      await stepAndLook(client, stop.body.threadId);
      if (i >= warmUp) times.push(performance.now() - start);
    }
    await client.disconnectRequest({ terminateDebuggee: true });
    return median(times);
  } finally {
    adapter.kill();
    await exited;
  }
}

const [guest, source, native] = ["count.mas", "count.cpp", "count"].map((name) =>
  path.join(folder, name),
);
const compiled = await execute(process.env.CXX ?? "c++", [
  "-g",
  "-gdwarf-4",
  "-O0",
  source,
  "-o",
  native,
]);
if (compiled.status !== 0) throw new Error(compiled.stderr);

const ours = await medianStep([binary, "dap"], guest, { path: guest, line: 1 });
const theirs = await medianStep([findLldbAdapter()], native, { path: source, line: 4 });
const ratio = ours / theirs;
printRow(
  "DAP step, with stack, scopes and variables",
  `${ours.toFixed(2)} ms`,
  `lldb-vscode ${theirs.toFixed(2)} ms`,
  `${ratio.toFixed(2)}×`,
  `at most ${goal.toFixed(2)}×`,
  ratio <= goal,
);
