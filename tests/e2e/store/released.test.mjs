// What the released version stored is served whole, with the tokens that it issued.
import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { call } from "../daemon/peers.mjs";
import { solution } from "../grading/class.mjs";
import { Classroom } from "../labs/classroom.mjs";
import { root, scratch, startDaemon } from "../support/steplab.mjs";

const released = path.join(root, "tests/released");
const expected = JSON.parse(readFileSync(path.join(released, "expected.json"), "utf8"));

async function serve(t, data) {
  const daemon = await startDaemon(t, [], { data });
  return Object.assign(new Classroom(), { daemon, path: `/api/labs/${expected.lab}` });
}

/** Goes back to the start, and forward again through the edit that lies in the past. */
async function checkMachine(t, room, machine) {
  const dap = await room.attach(t, expected.member, machine.name);
  const look = async () => {
    const { step, registers, windows } = await dap.state([{ start: 90, count: 1 }]);
    return { step, registers, cell90: windows[0].cells[0] };
  };
  const { step, registers, cell90 } = machine;
  assert.deepEqual(await look(), { step, registers, cell90 }, machine.name);
  await dap.move("reverseContinue");
  assert.deepEqual((await look()).registers, machine.registersAtStart);
  assert.equal((await dap.move("continue")).reason, "halt");
  assert.equal((await look()).step, machine.stepsToTheEnd);
  await dap.move("steplab/seek", { step });
  assert.deepEqual(await look(), { step, registers, cell90 }, machine.name);
}

async function checkLab(t, room, checks) {
  const { member, staff, memberId, draft, exercise } = expected;
  assert.equal((await room.ask(member, "GET", "/me")).id, memberId);
  assert.equal((await room.ask(staff, "GET", "/me")).role, "staff");
  for (const machine of expected.machines) await checkMachine(t, room, machine);
  assert.equal((await room.ask(member, "GET", `/machines/${draft.id}`)).source, draft.source);
  const outside = await call(room.daemon, "GET", `/api/machines/${expected.outsideLabs}/export`);
  assert.equal(outside.status, 200);

  const { members } = await room.ask(staff, "GET", "/scores");
  const standing = members[0].scores[exercise.id];
  assert.deepEqual([standing.score, standing.checks], [exercise.score, checks]);
  const route = `/exercises/${exercise.id}/submissions?member=me`;
  const submissions = await room.ask(member, "GET", route);
  assert.equal(submissions.filter(({ source }) => source).length, checks);
}

test("the released store is served whole, and again after it has been written to", async (t) => {
  const data = scratch();
  cpSync(path.join(released, "store"), data, { recursive: true });
  const room = await serve(t, data);
  const { id, score, checks } = expected.exercise;
  await checkLab(t, room, checks);
  assert.match(room.daemon.log, /upgraded from schema version 1 to 2/);

  const body = { source: solution };
  const report = await room.ask(expected.member, "POST", `/exercises/${id}/checks`, body);
  assert.equal(report.score, score);
  assert.equal(await room.daemon.stop(), 0);
  await checkLab(t, await serve(t, data), checks + 1);
});
