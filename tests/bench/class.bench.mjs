// A whole class on one daemon: what a step costs among 100 spinning programs or beside checks,
// and what an idle student costs in memory. `--quick` takes a tenth of the class.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";

import { call, createLab, DapPeer, enrol, memoryOf } from "../e2e/daemon/peers.mjs";
import { example, startDaemon } from "../e2e/support/steplab.mjs";
import { openScope } from "./scope.mjs";
import { printRow } from "./table.mjs";

const scale = process.argv.includes("--quick") ? 0.1 : 1;
const [classSize, spinnerCount, samples] = [1000 * scale, 100 * scale, 5000 * scale];
const scope = openScope();

/** As the browser client leaves it: attached, and with the Machine view's first questions asked. */
async function seat(daemon, lab, number) {
  const peer = await DapPeer.attach(daemon, await enrol(daemon, lab, `student-${number}`));
  await peer.ask("steplab/describe");
  await peer.move("next");
  await peer.ask("steplab/state", { windows: [{ start: 0, count: 256 }] });
  return peer;
}

/** From sending `next` to hearing `stopped`, in milliseconds. */
async function stepP99(peers) {
  const times = [];
  for (let sample = 0; sample < samples; ++sample) {
    // Without a gap, each request would arrive at the same point of a spinner's slice.
    await pause(1);
    const start = performance.now();
    await peers[sample % peers.length].move("next");
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[Math.floor(samples * 0.99)];
}

/** The same, while ten members press Check again as soon as they have their result. */
async function stepP99WhileChecking(daemon, lab, peers) {
  const file = (name) => readFileSync(example(`exercises/multiply/${name}`), "utf8");
  const files = { "solution.mas": file("solution.mas"), "starter.mas": file("starter.mas") };
  const exercise = await call(daemon, "POST", `${lab.path}/exercises`, {
    token: lab.staffToken,
    body: { name: "multiply", exercise: file("exercise.toml"), files },
  });
  const checks = `${lab.path}/exercises/${exercise.body.id}/checks`;
  let isMeasuring = true;
  const checkers = Array.from({ length: 10 }, async (_, number) => {
    const { token } = await enrol(daemon, lab, `checker-${number}`);
    const request = { token, body: { source: files["solution.mas"] } };
    while (isMeasuring) assert.equal((await call(daemon, "POST", checks, request)).status, 200);
  });
  const p99 = await stepP99(peers);
  isMeasuring = false;
  await Promise.all(checkers);
  return p99;
}

function printDelay(what, busy, idle) {
  const delay = `${busy < idle ? "" : "+"}${(busy - idle).toFixed(2)} ms`;
  const [measured, baseline] = [busy, idle].map((time) => `${time.toFixed(2)} ms`);
  printRow(
    `step round trip (p99), ${what}`,
    measured,
    baseline,
    delay,
    "within 2 ms",
    busy - idle <= 2,
  );
}

try {
  const daemon = await startDaemon(scope);
  const lab = await createLab(daemon);
  const peers = [await seat(daemon, lab, 0)];
  await stepP99(peers);
  const idle = await stepP99(peers);

  const before = memoryOf(daemon.child);
  while (peers.length < classSize) peers.push(await seat(daemon, lab, peers.length));
  const kilobytes = (memoryOf(daemon.child) - before) / (classSize - 1) / 1000;
  const checking = await stepP99WhileChecking(daemon, lab, peers);

  const spinnerSteps = async () =>
    (await call(daemon, "GET", `${lab.path}/machines`)).body
      .slice(0, spinnerCount)
      .map(({ steps }) => steps);
  for (const peer of peers.slice(0, spinnerCount)) await peer.ask("continue", { threadId: 1 });
  const from = await spinnerSteps();
  const busy = await stepP99(peers.slice(spinnerCount));
  const progress = (await spinnerSteps()).map((steps, index) => steps - from[index]);
  const [slowest, mean] = [Math.min(...progress), progress.reduce((a, b) => a + b) / spinnerCount];

  const students = `${classSize.toLocaleString("en")} students over WebSocket`;
  printDelay(`${students}, ${spinnerCount} spinning`, busy, idle);
  printDelay(`${students}, 10 checking without pause`, checking, idle);
  printRow(
    "the slowest of those spinners, against their mean",
    `${(slowest / 1e6).toFixed(1)} M steps`,
    `${(mean / 1e6).toFixed(1)} M steps`,
    `${(slowest / mean).toFixed(2)}×`,
    "at least 0.5×",
    slowest >= mean / 2,
  );
  printRow(
    "memory per idle attached MARIE machine",
    `${kilobytes.toFixed(0)} KB`,
    "",
    `${(kilobytes / 150).toFixed(2)}×`,
    "150 KB",
    kilobytes <= 150,
  );
} finally {
  await scope.close();
}
