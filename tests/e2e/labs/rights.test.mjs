// Rights hold at the moment of the change, and not only when the request arrives.
import assert from "node:assert/strict";
import { test } from "node:test";

import { connect } from "../daemon/peers.mjs";
import { startDaemon } from "../support/steplab.mjs";
import { Classroom, assign } from "./classroom.mjs";

/** Connects now, and gives a function that sends the request without any delay. */
async function prepareRequest(t, { daemon, path }, token, method, below) {
  const socket = await connect(t, daemon);
  return async () => {
    socket.write(
      `${method} ${path}${below} HTTP/1.1\r\nHost: 127.0.0.1:${daemon.port}\r\n` +
        `Authorization: Bearer ${token}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n`,
    );
    const answer = await socket.ended;
    return { status: Number(answer.split(" ")[1]), token: /"token":"(.*?)"/.exec(answer)?.[1] };
  };
}

for (const [verb, method] of [
  ["revoked", "DELETE"],
  ["reissued", "POST"],
]) {
  test(`a token that is being ${verb} cannot get itself a successor`, async (t) => {
    const room = await Classroom.create(await startDaemon(t));
    for (let round = 0; round < 20; round += 1) {
      const { id, token } = await room.join(`student-${round}`);
      const end = await prepareRequest(t, room, room.staffToken, method, `/members/${id}/token`);
      const addDevice = await prepareRequest(t, room, token, "POST", "/members/me/devices");
      const [ended, added] = await Promise.all([end(), addDevice()]);
      assert.equal(ended.status, 200);

      // If the member's request came first, its token has ended with the others.
      const last = added.status === 201 ? await room.request(added.token, "GET", "/me") : added;
      assert.equal(last.status, 401, `round ${round}`);
    }
  });
}

test("staff cannot wipe a student's history with restart", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const student = await room.launch(t, (await room.join("student-1")).token);
  await student.move("next");
  await assign(student, "note", 7);

  const staff = await room.attach(t, room.staffToken, student.machine.id);
  await assert.rejects(staff.ask("restart"), /owner/);
  await assert.rejects(staff.ask("steplab/reload"), /owner/);
  assert.deepEqual([(await student.state()).step, await student.number("note")], [1, 7]);

  await student.move("restart");
  assert.equal((await student.state()).step, 0);
});
