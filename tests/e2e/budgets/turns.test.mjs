// An operator can see how long the event loop is held.
import assert from "node:assert/strict";
import { test } from "node:test";

import { metricsOf } from "../daemon/peers.mjs";
import { Classroom } from "../labs/classroom.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";

test("the metrics tell of the event loop's turns", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  await room.launch(t, (await room.join("student-1")).token);
  const metrics = await metricsOf(room.daemon);
  assert.ok(metrics.longest_turn_microseconds > 0);
  const logged = () => room.daemon.log.split("a turn of the event loop took").length - 1;
  await eventually(async () => (await metricsOf(room.daemon)).slow_turns_total === logged());
});
