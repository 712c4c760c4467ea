// Members follow a presentation over DAP, and hear of changes over the events socket.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";

import { openWebSocket } from "../daemon/peers.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";
import { Classroom } from "./classroom.mjs";

const echo = "Input\nOutput\nHalt\nn, DEC 5\n";

async function presentWithFollower(t, source) {
  const room = await Classroom.create(await startDaemon(t));
  const presenter = await room.launch(t, room.staffToken, source);
  await room.ask(room.staffToken, "PUT", "/presentation", { machine: presenter.machine.id });
  const student = await room.join("student-1");
  const follower = await room.dap(t, student.token);
  await follower.attachStopped({ follow: true });
  return { room, presenter, follower, student };
}

test("a follower sees the source, the steps, the output and a new program", async (t) => {
  const { room, presenter, follower } = await presentWithFollower(t, echo);
  assert.equal((await follower.ask("steplab/describe")).readOnly, true);
  const [{ source }] = await follower.frames();
  assert.equal((await follower.ask("source", { source, ...source })).content, echo);

  await presenter.ask("next", { threadId: 1 });
  await follower.event("steplab/inputWanted");
  await presenter.type("42");
  await follower.event("stopped");
  assert.equal(await follower.line(), 2);
  assert.match(await follower.type("ac"), /^42/);
  await presenter.move("next");
  await follower.until(() => follower.output().includes("42"));
  assert.doesNotMatch(presenter.output("console"), /student-1/);

  await presenter.ask("restart", { arguments: { program: "work.mas", source: "Clear\nHalt" } });
  await eventually(async () =>
    (await follower.ask("steplab/describe")).program.text.startsWith("Clear"),
  );
  await room.ask(room.staffToken, "DELETE", "/presentation");
  await follower.event("terminated");
  assert.equal((await follower.response("steplab/state", { windows: [] })).success, false);
});

test("a follower can change nothing, and their breakpoints stop nobody", async (t) => {
  const { presenter, follower } = await presentWithFollower(t, echo);
  const before = await presenter.state([{ start: 0, count: 4 }]);
  const place = { register: "ac" };
  for (const [command, args] of [
    ...["next", "stepIn", "stepBack", "continue", "pause"].map((name) => [name, { threadId: 1 }]),
    ...["ac = 1", "step", "reset", "input 3", "bookmark here", "why ac"].map((expression) => [
      "evaluate",
      { expression, context: "repl" },
    ]),
    ["setExpression", { expression: "n", value: "1" }],
    ["writeMemory", { memoryReference: "0x0", data: "AAA=" }],
    ["goto", { threadId: 1, targetId: 2 }],
    ["steplab/seek", { step: 2 }],
    ["steplab/input", { text: "1" }],
    ["steplab/edit", { place, value: 1 }],
    ["steplab/why", { place }],
    ["steplab/reload", {}],
  ]) {
    await assert.rejects(follower.ask(command, args), /take a copy/, JSON.stringify(args));
  }
  for (const command of ["restart", "terminate"]) await assert.rejects(follower.ask(command, {}));
  assert.deepEqual(await presenter.state([{ start: 0, count: 4 }]), before);

  const [{ source }] = await follower.frames();
  await follower.setLines(source, [2]);
  await presenter.type("input 1");
  assert.equal((await presenter.move("continue")).reason, "halt");
});

test("a follower who does not read holds nobody up, and then sees the present", async (t) => {
  const printer = "loop, Load n\nAdd one\nStore n\nOutput\nJump loop\nn, DEC 0\none, DEC 1\n";
  const { presenter, follower } = await presentWithFollower(t, printer);
  follower.socket.pause();
  for (let step = 0; step < 300; step += 1) await presenter.move("next");
  follower.socket.resume();
  await follower.until(() => follower.output().includes("60"));
  assert.equal((await follower.state()).step, 300);
});

test("the events socket needs a token, makes its member online, and ends with the token", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const student = await room.join("student-1");
  const path = `${room.path}/events`;
  await assert.rejects(openWebSocket(room.daemon, path, { token: `${student.token}0` }));

  const socket = await openWebSocket(room.daemon, path, student);
  const topics = [];
  socket.on("message", (text) => topics.push(...JSON.parse(text).changed));
  const isOnline = async () =>
    (await room.ask(room.staffToken, "GET", "/class")).find(({ id }) => id === student.id).online;
  assert.equal(await isOnline(), true);
  await room.ask(room.staffToken, "PATCH", "", { name: "Lab 2" });
  await eventually(() => topics.includes("lab"));

  const closed = once(socket, "close");
  await room.ask(room.staffToken, "DELETE", `/members/${student.id}/token`);
  await closed;
  assert.equal(await isOnline(), false);
});
