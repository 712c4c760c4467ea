// On a full disk everything goes on but saving, and the daemon tells its operator the truth.
import assert from "node:assert/strict";
import { test } from "node:test";

import { call, metricsOf } from "../daemon/peers.mjs";
import { Classroom, assign, counter } from "../labs/classroom.mjs";
import { startDaemonOnSmallDisk } from "../support/disk.mjs";
import { eventually } from "../support/steplab.mjs";

async function startStudent(t) {
  const room = await Classroom.create(await startDaemonOnSmallDisk(t));
  const { token } = await room.join("student-1");
  const dap = await room.launch(t, token);
  await assign(dap, "note", 1);
  return { room, token, dap };
}

test("a second client attaches to a machine that cannot be saved, and steps it", async (t) => {
  const { room, token, dap } = await startStudent(t);
  await room.daemon.fillDisk();
  await assert.rejects(assign(dap, "note", 2), /could not save.*the change is made/);

  const second = await room.attach(t, token);
  assert.equal((await second.move("next")).reason, "step");
  assert.equal(await second.number("note"), 2);
});

test("a lab that was asleep is read and stepped, and is saved once there is room", async (t) => {
  const { room, token, dap } = await startStudent(t);
  assert.equal(await room.daemon.stop(), 0);
  room.daemon = await startDaemonOnSmallDisk(t, { data: room.daemon.data });
  await room.daemon.fillDisk();

  assert.equal((await room.ask(token, "GET", `/machines/${dap.machine.id}`)).source, counter);
  const woken = await room.attach(t, token);
  assert.equal((await woken.move("next")).reason, "step");
  assert.equal(await woken.number("note"), 1);

  await room.daemon.freeDisk();
  await assign(woken, "note", 3);
});

test("/readyz follows the disk, while /healthz and /metrics keep answering", async (t) => {
  const { room, dap } = await startStudent(t);
  const ask = (path) => call(room.daemon, "GET", path);
  assert.deepEqual((await ask("/readyz")).body, { status: "ready" });

  // Nobody saves here, so the daemon has to find out by itself.
  await room.daemon.fillDisk();
  await eventually(async () => (await ask("/readyz")).status === 503);
  assert.ok((await ask("/readyz")).body.error);
  assert.equal((await ask("/readyz?unready=404")).status, 404);
  assert.equal((await ask("/healthz")).status, 200);
  await assert.rejects(assign(dap, "note", 2), /could not save/);
  assert.ok((await metricsOf(room.daemon)).store_failures_total > 0);

  await room.daemon.freeDisk();
  await eventually(async () => (await ask("/readyz?unready=404")).status === 200);
  await eventually(() => room.daemon.log.includes("can be written again"));
});

test("SIGTERM with work that cannot be saved exits with 1, and names the machine", async (t) => {
  const { room, dap } = await startStudent(t);
  await room.daemon.fillDisk();
  await assert.rejects(assign(dap, "note", 2), /could not save/);

  const earlier = room.daemon.log.length;
  assert.equal(await room.daemon.stop(), 1);
  assert.match(room.daemon.log.slice(earlier), new RegExp(dap.machine.id));
});
