// What 500 followers cost a presenter's step, and how far behind the last of them is. `--quick`
// takes a tenth of the followers and one round.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";

import { call, createLab, DapPeer, programs } from "../e2e/daemon/peers.mjs";
import { startDaemon } from "../e2e/support/steplab.mjs";
import { openScope } from "./scope.mjs";
import { median, percentile, printRow } from "./table.mjs";

const [count, rounds] = process.argv.includes("--quick") ? [50, 1] : [500, 10];
const stepsPerRound = 30;
const scope = openScope();

async function startPresenting() {
  const daemon = await startDaemon(scope);
  const lab = await createLab(daemon);
  const token = lab.staffToken;
  const peer = await DapPeer.connect(daemon, { lab, token });
  await peer.start("launch", { program: "demo.mas", source: programs.spinner, stopOnEntry: true });
  const body = { machine: (await peer.ask("steplab/describe")).machine.id };
  assert.equal(
    (await call(daemon, "PUT", `${lab.path}/presentation`, { token, body })).status,
    200,
  );
  return { daemon, lab, peer, times: [] };
}

/** A step lasts until the presenter's page has the new state. Resolves to the last one. */
async function timeSteps({ peer, times }) {
  let step;
  for (let sample = 0; sample < stepsPerRound; sample += 1) {
    await pause(100 + 100 * Math.random());
    const start = performance.now();
    await peer.move("next");
    ({ step } = await peer.ask("steplab/state", { windows: [{ start: 0, count: 256 }] }));
    times.push(performance.now() - start);
  }
  return { step, time: Date.now() };
}

try {
  const [alone, followed] = [await startPresenting(), await startPresenting()];
  const child = fork(new URL("followers.mjs", import.meta.url));
  scope.after(() => child.kill("SIGKILL"));
  const closed = once(child, "close");
  const ask = async (message) => {
    child.send(message);
    const [answer] = await Promise.race([once(child, "message"), closed]);
    assert.ok(Array.isArray(answer), "the followers have failed");
    return answer;
  };
  await ask({ daemon: { url: followed.daemon.url }, lab: followed.lab, count });

  const lags = [];
  for (let round = 0; round < rounds; round += 1) {
    await timeSteps(alone);
    const last = await timeSteps(followed);
    await pause(3000);
    const followers = await ask("what have you seen?");
    assert.ok(
      followers.every(({ step }) => step === last.step),
      "a follower has not reached the present",
    );
    lags.push(Math.max(...followers.map(({ time }) => time - last.time)));
  }

  for (const [name, part] of Object.entries({ median: 0.5, p95: 0.95 })) {
    const [before, after] = [alone, followed].map(({ times }) => percentile(times, part));
    printRow(
      `a presenter's step (${name} of ${followed.times.length}) with ${count} followers`,
      `${after.toFixed(2)} ms`,
      `${before.toFixed(2)} ms`,
      `${(after / before).toFixed(2)}×`,
      "at most 2×",
      after <= 2 * before,
    );
  }
  const lag = median(lags);
  printRow("until the last of them has seen a step", `${lag} ms`, "", "", "1 s", lag <= 1000);
} finally {
  await scope.close();
}
