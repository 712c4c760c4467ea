// Several clients on one machine.
import assert from "node:assert/strict";
import { test } from "node:test";

import { tcpDap, webSocketDap } from "../support/dap.mjs";
import { startDaemon } from "../support/steplab.mjs";
import { counting, debugging, doubling } from "./programs.mjs";

async function twoClients(t, text, options) {
  const { dap: owner, daemon, source } = await debugging(t, text, { isShared: true });
  const guest = await tcpDap(t, daemon);
  await guest.attachStopped({}, options);
  return { owner, guest, source };
}

test("each sees the other's moves, and only the mover's breakpoints fire", async (t) => {
  const { owner, guest, source } = await twoClients(t, counting);
  await owner.setLines(source, [5]);
  await guest.setLines(source, [4]);

  await owner.move("continue");
  await guest.event("continued");
  const seen = await guest.event("stopped");
  assert.deepEqual(
    [seen.reason, seen.hitBreakpointIds, await guest.line()],
    ["breakpoint", undefined, 5],
  );
  assert.deepEqual([owner.events("continued"), guest.events("breakpoint")], [[], []]);

  await guest.move("continue");
  await owner.event("stopped");
  assert.deepEqual([await owner.line(), await owner.number("count")], [4, 2]);
});

test("an edit in the past tells everyone that the future is gone", async (t) => {
  const { owner, guest } = await twoClients(t, counting, {
    client: { supportsInvalidatedEvent: false },
  });
  await owner.move("next");
  await owner.move("stepBack");
  await guest.type("count = 4");
  assert.deepEqual(await owner.event("invalidated"), { areas: ["variables"] });
  assert.match(owner.output("console"), /steps after 4 are gone/);

  await owner.type("count = 3");
  await guest.event("stopped", (stop) => stop.preserveFocusHint);
  assert.equal(await guest.number("count"), 3);
});

test("anyone may pause, give input and see the output", async (t) => {
  const { owner, guest } = await twoClients(t, doubling);
  await owner.ask("continue", { threadId: 1 });
  await guest.move("pause");
  assert.equal((await owner.event("stopped")).reason, "pause");

  await owner.ask("continue", { threadId: 1 });
  await guest.type("21");
  for (const dap of [owner, guest]) {
    assert.equal((await dap.event("stopped")).reason, "halt");
    assert.equal(dap.output(), "42\n");
  }
});

test("the exit after a halt, or a vanished client, ends only that client's part", async (t) => {
  const { owner, guest } = await twoClients(t, counting, { client: { clientName: "Browser" } });
  const { present } = await owner.state();
  assert.deepEqual(
    present.map((name) => /\((.*)\)$/.exec(name)[1]),
    ["test", "Browser"],
  );
  await guest.move("continue");
  await guest.ask("continue", { threadId: 1 });
  await guest.event("terminated");

  await owner.event("steplab/presence", (body) => body.present.length === 1);
  await owner.move("stepBack");
  assert.deepEqual([await owner.line(), owner.events("terminated")], [8, []]);
});

test("terminate by the owner ends the machine for everyone", async (t) => {
  const { owner, guest } = await twoClients(t, counting);
  await owner.ask("terminate");
  await Promise.all([owner.event("terminated"), guest.event("terminated")]);
  await assert.rejects(guest.frames(), /no machine/);
});

test("in a lab, a relaunch keeps the machine and the TA who is on it", async (t) => {
  const daemon = await startDaemon(t);
  const post = async (route, body) => {
    const headers = { "content-type": "application/json" };
    return (
      await fetch(daemon.url + route, { method: "POST", headers, body: JSON.stringify(body) })
    ).json();
  };
  const lab = await post("/api/labs", { name: "week 1" });
  const { token } = await post(`/api/labs/${lab.id}/members`, {
    name: "student-1",
    joinCode: lab.joinCode,
  });

  const student = await tcpDap(t, daemon);
  const program = "C:\\course\\count.mas";
  await assert.rejects(student.ask("launch", { program, token }), /source/);
  const machine = await student.launchStopped({ program, source: counting, token });
  const ta = await webSocketDap(t, `${daemon.url}/api/labs/${lab.id}/dap`, {
    token: lab.staffToken,
  });
  await ta.attachStopped({ machine: machine.id });
  const textFor = async (dap) => (await dap.ask("source", (await dap.frames())[0].source)).content;
  assert.equal(await textFor(ta), counting);
  await assert.rejects(ta.ask("terminate"), /owner/);

  await student.ask("disconnect");
  const again = await tcpDap(t, daemon);
  assert.equal((await again.launchStopped({ program, source: doubling, token })).id, machine.id);
  assert.equal((await ta.event("stopped")).reason, "entry");
  assert.equal(await textFor(ta), doubling);

  // What was acknowledged is on disk, the text of a restart included.
  await again.move("restart", { arguments: { program, source: counting, stopOnEntry: true } });
  await again.type("count = 3");
  await daemon.stop("SIGKILL");
  const back = await tcpDap(t, await startDaemon(t, [], { data: daemon.data }));
  await back.attachStopped({ machine: machine.id, token });
  assert.deepEqual([await textFor(back), await back.number("count")], [counting, 3]);
});

test("a client that never reads holds up neither a printing program nor the others", async (t) => {
  const { owner, guest } = await twoClients(t, "Load x\nloop, Output\nJump loop\nx, DEC -30000");
  guest.socket.pause();
  await owner.ask("setExceptionBreakpoints", { filters: [] });
  await owner.ask("continue", { threadId: 1 });
  // Far more than the kernel's buffers and the daemon's queue hold together.
  let printed = 0;
  owner.on("output", ({ body }) => (printed += body.output.length));
  await owner.until(() => printed > 20 << 20);
  await owner.move("pause");

  guest.socket.resume();
  assert.equal((await guest.event("stopped")).reason, "pause");
  assert.match(guest.output("console"), /came too fast/);
  assert.equal((await guest.state()).step, (await owner.state()).step);
});
