// What one greedy member costs a classmate: the classmate's step and save on an idle daemon, and
// then beside all that greedy-member.mjs does. `--quick` takes a tenth of the lab, for less time.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";

import { DapPeer, enrol, memoryOf, metricsOf } from "../e2e/daemon/peers.mjs";
import { largeProgram, MiB, trivialExercise } from "../e2e/support/large.mjs";
import { LargeLab, rosterOf } from "./large-lab.mjs";
import { openScope } from "./scope.mjs";
import { percentile, printRow } from "./table.mjs";

const isQuick = process.argv.includes("--quick");
const [idleSeconds, busySeconds] = isQuick ? [2, 5] : [30, 30];
const scope = openScope();

/** A save is an edit, which the daemon acknowledges once it is on the disk. */
async function timeStepsAndSaves(peer, end) {
  let isOver = false;
  void end.finally(() => (isOver = true));
  const samples = { step: [], save: [] };
  const time = async (kind, request) => {
    // Without a gap, each request would arrive at the same point of the daemon's round.
    await pause(5 + 10 * Math.random());
    const start = performance.now();
    await request();
    samples[kind].push(performance.now() - start);
  };
  while (!isOver) {
    await time("step", () => peer.move("next"));
    await time("save", () =>
      peer.ask("steplab/edit", { place: "note", value: samples.step.length }),
    );
  }
  return samples;
}

/** This is all that the process has passed to `write`, so it has the database's own overhead too. */
function bytesWrittenBy({ pid }) {
  return Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, "utf8"))[1]);
}

async function printBytesPerSave(room) {
  const saves = 20;
  const peer = await DapPeer.connect(room.daemon, await room.join());
  await peer.start("launch", { program: "large.mlj", source: largeProgram, stopOnEntry: true });
  const save = (value) => peer.ask("steplab/edit", { place: "l0", value });
  await save(100);
  const written = async () => [
    (await metricsOf(room.daemon)).store_written_bytes_total,
    bytesWrittenBy(room.daemon.child),
  ];
  const before = await written();
  for (let value = 1; value <= saves; value += 1) {
    await peer.move("next");
    await save(value);
  }
  const [records, files] = (await written()).map((bytes, n) => (bytes - before[n]) / saves / 1000);
  peer.socket.terminate();
  printRow(
    "records written for a step and a save of a 1 MB program (and all that goes to files)",
    `${records.toFixed(1)} KB (${files.toFixed(1)} KB)`,
    "",
    "",
    "≤ 16 KB",
    records <= 16,
  );
}

/** Resolves, when the member has finished, to how often each activity was served and refused. */
async function runGreedyMember(room, exercises) {
  const child = fork(new URL("greedy-member.mjs", import.meta.url));
  scope.after(() => child.kill("SIGKILL"));
  const { url, port } = room.daemon;
  const [member, { memberCount }] = [await room.join(), room];
  child.send({ daemon: { url, port }, member, exercises, memberCount, seconds: busySeconds });
  const [counts] = await Promise.race([once(child, "message"), once(child, "close")]);
  assert.equal(typeof counts, "object", "the greedy member has failed");
  return counts;
}

function printDelays(idle, busy) {
  for (const kind of ["step", "save"]) {
    for (const [name, part] of Object.entries({ median: 0.5, p95: 0.95, p99: 0.99, slowest: 1 })) {
      const [before, after] = [idle, busy].map((samples) => percentile(samples[kind], part));
      const goal = 2 * before + 5;
      printRow(
        `a bystander's ${kind} (${name} of ${busy[kind].length}) beside a greedy member`,
        `${after.toFixed(2)} ms`,
        `${before.toFixed(2)} ms`,
        `${(after / before).toFixed(1)}×`,
        `≤ ${goal.toFixed(1)} ms`,
        after <= goal,
      );
    }
  }
}

try {
  const room = await LargeLab.start(scope, isQuick ? 0.1 : 1);
  await printBytesPerSave(room);

  room.members = await room.asStaff("POST", "/roster", rosterOf(room.memberCount));
  const exercises = [];
  while (exercises.length < 8) {
    const upload = trivialExercise(`e${exercises.length}`);
    room.exercise = await room.asStaff("POST", "/exercises", upload);
    exercises.unshift(room.exercise.id);
  }
  await room.giveEveryoneWork();

  const { daemon, lab } = room;
  const bystander = await DapPeer.attach(daemon, await enrol(daemon, lab, "bystander"));
  const idle = await timeStepsAndSaves(bystander, pause(1000 * idleSeconds));
  const idleMemory = memoryOf(daemon.child) / MiB;
  const counts = runGreedyMember(room, exercises);
  const busy = await timeStepsAndSaves(bystander, counts);
  const peakMemory = memoryOf(daemon.child, "VmHWM") / MiB;
  for (const [name, { served, refused, reason }] of Object.entries(await counts)) {
    assert.ok(served > 0, `${name} were never served: ${reason}`);
    console.error(`${name}: ${served} served, ${refused} refused${reason ? ` (${reason})` : ""}`);
  }

  printDelays(idle, busy);
  // The member is a TA as well, so two budgets of 128 MiB are in play.
  const goal = idleMemory + 2 * 128;
  printRow(
    "the daemon's resident memory at its peak, beside that member",
    `${peakMemory.toFixed(0)} MiB`,
    `${idleMemory.toFixed(0)} MiB`,
    `+${(peakMemory - idleMemory).toFixed(0)} MiB`,
    `≤ ${goal.toFixed(0)} MiB`,
    peakMemory <= goal,
  );
} finally {
  await scope.close();
}
