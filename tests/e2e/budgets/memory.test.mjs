// One member's machines and open files share one budget, however many connections hold them.
import assert from "node:assert/strict";
import { test } from "node:test";

import { call, createLab, DapPeer, enrol, memoryOf, metricsOf } from "../daemon/peers.mjs";
import { floodLanguageServer, largeProgram, MiB } from "../support/large.mjs";
import { eventually, isSanitized, startDaemon } from "../support/steplab.mjs";

const budget = 128 * MiB;
/** Work in progress and the allocator's free lists are not in the budget. */
const allowance = 96 * MiB;

async function startClass(t, args) {
  const daemon = await startDaemon(t, args);
  const lab = await createLab(daemon);
  const [greedy, classmate] = [await enrol(daemon, lab, "greedy"), await enrol(daemon, lab, "b")];
  const before = memoryOf(daemon.child);
  const assertWithinBudget = () => {
    const grown = memoryOf(daemon.child) - before;
    assert.ok(isSanitized() || grown < budget + allowance, `it grew by ${grown / MiB} MiB`);
  };
  const held = async () => (await metricsOf(daemon)).memory_held_bytes;
  return { daemon, lab, greedy, classmate, assertWithinBudget, held };
}

/** The connection stays open, so the machine cannot go to sleep. */
async function launchLarge(t, daemon, member, name) {
  const peer = await DapPeer.connect(daemon, member);
  t.after(() => peer.socket.terminate());
  await peer.start("launch", { program: `${name}.mlj`, source: largeProgram, stopOnEntry: true });
  return peer;
}

test("files in many language servers stop at the member's budget", async (t) => {
  const { daemon, lab, greedy, classmate, assertWithinBudget, held } = await startClass(t);
  const sockets = [];
  t.after(() => sockets.forEach((socket) => socket.terminate()));
  const refusals = () => sockets.filter(({ heard }) => /quota/.test(heard)).length;
  while (sockets.length < 64 && refusals() < 3) {
    sockets.push(await floodLanguageServer(daemon, lab, greedy.token));
    assertWithinBudget();
  }
  assert.ok(refusals() > 0);
  const full = await held();
  assert.ok(full > budget / 2 && full < budget + MiB, `it holds ${full} bytes`);
  assert.equal((await (await launchLarge(t, daemon, classmate, "b")).move("next")).reason, "step");

  for (const socket of sockets) socket.terminate();
  await eventually(async () => (await held()) < budget / 4);
});

test("60 large machines stop at the member's budget", async (t) => {
  const { daemon, lab, greedy, classmate, assertWithinBudget } = await startClass(t);
  const peers = [];
  await assert.rejects(async () => {
    while (peers.length < 60) {
      peers.push(await launchLarge(t, daemon, greedy, `large-${peers.length}`));
      assertWithinBudget();
    }
  }, /quota/);
  assert.ok(peers.length >= 4, `only ${peers.length} fit`);
  assert.equal((await peers[0].move("next")).reason, "step");
  await launchLarge(t, daemon, classmate, "b");

  const { body: machines } = await call(daemon, "GET", `${lab.path}/machines`, greedy);
  for (const { id } of machines.slice(1, 3)) {
    assert.equal((await call(daemon, "DELETE", `${lab.path}/machines/${id}`, greedy)).status, 200);
  }
  await launchLarge(t, daemon, greedy, "again");
});

test("members who are each within their budget cannot exceed the daemon's", async (t) => {
  const { daemon, lab, held } = await startClass(t, ["--quota", `memory=${32 * MiB}`]);
  const peers = [];
  await assert.rejects(async () => {
    while (peers.length < 20) {
      const member = await enrol(daemon, lab, `student-${peers.length}`);
      peers.push(await launchLarge(t, daemon, member, "large"));
    }
  }, /the server is full/);
  assert.ok((await held()) <= 32 * MiB);
  assert.equal((await peers[0].move("next")).reason, "step");
});
