// What a member stores is counted as it lies on the disk, and a save writes only what changed.
import assert from "node:assert/strict";
import { test } from "node:test";

import { metricsOf } from "../daemon/peers.mjs";
import { Classroom, assign } from "../labs/classroom.mjs";
import { folderBytes } from "../support/disk.mjs";
import { controlBytes, largeProgram, MiB, trivialExercise } from "../support/large.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";

const budget = 64 * MiB;

test("checks stop at the member's budget, and a deleted lab gives its space back", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const [greedy, classmate] = [await room.join("greedy"), await room.join("student-2")];
  // Each exercise has a limit of its own, which the checks stay under by taking turns.
  const routes = [];
  while (routes.length < 8) {
    const upload = trivialExercise(`e${routes.length}`);
    const { id } = await room.ask(room.staffToken, "POST", "/exercises", upload);
    routes.push(`/exercises/${id}/checks`);
  }
  const check = ({ token }, number) =>
    room.request(token, "POST", routes[number % routes.length], { source: controlBytes });

  let stored = 0;
  let answer;
  while ((answer = await check(greedy, stored)).status === 200) {
    stored += 1;
    assert.ok(folderBytes(room.daemon.data) < budget, `${stored} checks exceed the budget`);
  }
  assert.equal(answer.status, 429);
  assert.match(answer.body.error, /quota/);
  await eventually(() => room.daemon.log.includes("reached the quota stored-bytes-per-member"));
  // A control byte is stored as six, and checks may fill three quarters of the budget.
  assert.ok(stored >= 7, `only ${stored} checks fit`);

  // Checks leave room for the member's machines, and for other members.
  await assign(await room.launch(t, greedy.token), "note", 1);
  assert.equal((await check(classmate, 0)).status, 200);

  const full = folderBytes(room.daemon.data);
  await room.ask(room.staffToken, "DELETE", "");
  await eventually(() => folderBytes(room.daemon.data) < full / 4, "the folder to shrink");
});

test("a save of a 1 MB program writes at most 16 KB", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const dap = await room.dap(t, (await room.join("student-1")).token);
  await dap.launchStopped({ program: "large.mlj", source: largeProgram });
  await assign(dap, "l0", 100);

  const written = async () => (await metricsOf(room.daemon)).store_written_bytes_total;
  for (let value = 1; value <= 5; value += 1) {
    const before = await written();
    await dap.move("next");
    await assign(dap, "l0", value);
    const bytes = (await written()) - before;
    assert.ok(bytes > 0 && bytes <= 16_000, `a save wrote ${bytes} bytes`);
  }
});
