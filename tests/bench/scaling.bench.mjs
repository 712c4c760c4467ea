// What ten times the size costs: the daemon's processor time for a request near each limit, against
// that for a tenth of it.
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";

import { startDaemon } from "../e2e/support/steplab.mjs";
import { largeInputs } from "./large-inputs.mjs";
import { openScope } from "./scope.mjs";
import { median, printRow } from "./table.mjs";

/** Ten, with room for a sort and for a cache that holds only the smaller input. */
const goal = 15;
const usualRepeats = process.argv.includes("--quick") ? 1 : 7;

/** Of all its threads, and of the event loop's. The kernel's counts are exact once they sleep. */
async function processorMilliseconds({ pid }) {
  await pause(20);
  const tasks = `/proc/${pid}/task`;
  const of = (task) => parseInt(readFileSync(`${tasks}/${task}/schedstat`, "utf8"), 10) / 1e6;
  return { all: readdirSync(tasks).reduce((sum, task) => sum + of(task), 0), loop: of(pid) };
}

/** A daemon of its own, and a function that makes the request there and gives its cost. */
async function meter(scope, { prepare }, size) {
  const daemon = await startDaemon(scope);
  const request = await prepare({ ...scope, daemon }, size);
  return async () => {
    const before = await processorMilliseconds(daemon.child);
    await request();
    const after = await processorMilliseconds(daemon.child);
    return { all: after.all - before.all, loop: after.loop - before.loop };
  };
}

/** The two sizes take turns, since the machine's speed drifts. */
async function measure(input) {
  const scope = openScope();
  try {
    const tenth = await meter(scope, input, input.size / 10);
    const whole = await meter(scope, input, input.size);
    const rounds = [];
    while (rounds.length < (input.repeats ?? usualRepeats)) {
      rounds.push({ tenth: (await tenth()).all, ...(await whole()) });
    }
    return rounds;
  } finally {
    await scope.close();
  }
}

for (const input of largeInputs) {
  const rounds = await measure(input);
  const time = (key) => {
    const value = median(rounds.map((round) => round[key]));
    return `${value.toFixed(value < 10 ? 1 : 0)} ms`;
  };
  const ratio = median(rounds.map(({ all, tenth }) => all / tenth));
  printRow(
    `${input.size.toLocaleString("en")} ${input.what}`,
    `${time("all")} (${time("loop")})`,
    time("tenth"),
    `${ratio.toFixed(1)}×`,
    `≤ ${goal}×`,
    ratio <= goal,
  );
}
