import assert from "node:assert/strict";
import { test } from "node:test";

import { startDaemonOnSmallDisk } from "../support/disk.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";
import { Classroom, assign, counter } from "./classroom.mjs";

async function crashAndRestart(t, room) {
  await room.daemon.stop("SIGKILL");
  room.daemon = await startDaemon(t, [], { data: room.daemon.data });
}

/** Calls `write` with 1, 2, 3 and so on until it fails. `count` is the last that succeeded. */
function keepWriting(write) {
  const writer = { count: 0 };
  writer.ended = (async () => {
    for (;;) {
      await write(writer.count + 1);
      writer.count += 1;
    }
  })().catch((error) => (writer.error = error));
  return writer;
}

test("kill -9 in the middle of writes loses nothing that was acknowledged", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  for (let round = 1; round <= 4; round += 1) {
    const { token } = await room.join(`student-${round}`);
    const dap = await room.launch(t, token);
    const machine = `/machines/${dap.machine.id}`;
    const joined = [];
    const writers = [
      keepWriting(async (count) => {
        await dap.move("next");
        await assign(dap, "note", count);
      }),
      keepWriting((count) =>
        room.ask(token, "PUT", `${machine}/source`, {
          source: `${counter}/ draft ${count}`,
          revision: count - 1,
        }),
      ),
      keepWriting(async (count) => joined.push(await room.join(`guest-${round}-${count}`))),
    ];
    await eventually(() => writers.every((it) => assert.ifError(it.error) ?? it.count > 3 * round));
    await room.daemon.stop("SIGKILL");
    await Promise.all(writers.map((writer) => writer.ended));
    await crashAndRestart(t, room);

    // A write that was under way is there whole or not at all.
    const [edits, drafts] = writers.map((writer) => writer.count);
    const saved = await room.ask(token, "GET", machine);
    assert.ok([drafts, drafts + 1].includes(saved.revision));
    assert.equal(saved.source, `${counter}/ draft ${saved.revision}`);
    for (const guest of joined)
      assert.equal((await room.ask(guest.token, "GET", "/me")).id, guest.id);

    const again = await room.attach(t, token);
    assert.ok([edits, edits + 1].includes(await again.number("note")));
    for (let step = saved.steps - 1; step >= 0; step -= 1) {
      await again.move("stepBack");
      assert.equal(await again.number("note"), step);
    }
  }
});

test("typed input and the position survive kill -9, and the input replays", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const { token } = await room.join("student-1");
  const dap = await room.launch(t, token, "Input\nStore x\nOutput\nHalt\nx, DEC 0\n");
  await dap.ask("continue", { threadId: 1 });
  await eventually(async () => (await room.ask(token, "GET", "/machines"))[0].state === "waiting");
  await dap.type("42");
  await crashAndRestart(t, room);

  const second = await room.attach(t, token);
  await second.move("reverseContinue");
  assert.equal(await second.number("x"), 0);
  assert.equal((await second.move("continue")).reason, "halt");
  assert.equal(await second.number("x"), 42);

  // After an edit nothing is left to write, so the next write is the position's.
  await assign(second, "x", 1);
  const { updated } = await room.ask(token, "GET", `/machines/${dap.machine.id}`);
  await second.move("stepBack");
  await eventually(async () => {
    const [machine] = await room.ask(token, "GET", "/machines");
    return machine.updated > updated;
  });
  // Reading the source waits its turn behind the write that has begun.
  const steps = await room.steps(token, dap.machine);
  await crashAndRestart(t, room);

  assert.equal(steps, 3);
  assert.equal(await room.steps(token, dap.machine), 3);
});

test("a full disk gives errors, and work goes on once there is room", async (t) => {
  const room = await Classroom.create(await startDaemonOnSmallDisk(t));
  const { token } = await room.join("student-1");
  const dap = await room.launch(t, token);
  const save = () =>
    room.request(token, "PUT", `/machines/${dap.machine.id}/source`, {
      source: "Halt",
      revision: 0,
    });

  await room.daemon.fillDisk();
  const refused = await save();
  assert.equal(refused.status, 503);
  assert.match(refused.body.error, /could not save/);
  await assert.rejects(assign(dap, "note", 7), /could not save/);
  await assert.rejects(room.join("student-2"), /503/);
  assert.equal((await dap.move("next")).reason, "step");

  await room.daemon.freeDisk();
  assert.equal((await save()).status, 200);
  await crashAndRestart(t, room);
  assert.equal((await room.ask(token, "GET", `/machines/${dap.machine.id}`)).source, "Halt");
  assert.equal(await (await room.attach(t, token)).number("note"), 7);
});

test("SIGTERM saves a machine that is running", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const { token } = await room.join("student-1");
  const dap = await room.launch(t, token);
  await dap.ask("setExceptionBreakpoints", { filters: [] });
  await dap.ask("continue", { threadId: 1 });
  const seen = await eventually(() => room.steps(token, dap.machine));
  assert.equal(await room.daemon.stop(), 0);

  room.daemon = await startDaemon(t, [], { data: room.daemon.data });
  assert.ok((await room.steps(token, dap.machine)) >= seen);
});
