// Long checks and publications are jobs, which a client polls.
import assert from "node:assert/strict";
import { test } from "node:test";

import { Classroom } from "../labs/classroom.mjs";
import { binary, eventually, scratch, startDaemon } from "../support/steplab.mjs";
import { needsTerminal, startTerminal } from "../support/terminal.mjs";
import { echo, echoExercise, slowEcho } from "./slow.mjs";

async function startJob(room, token, route, body) {
  const started = await room.request(token, "POST", `${route}?wait=0`, body);
  assert.equal(started.status, 202);
  return `/jobs/${started.body.job}`;
}

/** Resolves to the job's last answer, with the `progress` of each one before it. */
async function follow(room, token, job) {
  const progress = [];
  return eventually(
    async () => {
      const answer = await room.request(token, "GET", job);
      if (answer.status !== 202) return { ...answer, progress };
      progress.push(answer.body.progress);
    },
    "the job",
    170,
  );
}

test("a check is a job with progress, which only its member can see", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const [{ token }, classmate] = [await room.join("student-1"), await room.join("student-2")];
  const { id } = await room.ask(room.staffToken, "POST", "/exercises", echoExercise(200));
  const checks = `/exercises/${id}/checks`;
  const job = await startJob(room, token, checks, { source: slowEcho(4) });
  for (const other of [classmate.token, room.staffToken]) {
    assert.equal((await room.request(other, "GET", job)).status, 404);
  }

  const { status, body, progress } = await follow(room, token, job);
  assert.deepEqual([status, body.score], [200, 1]);
  assert.deepEqual(
    progress,
    [...progress].sort((a, b) => a - b),
  );
  assert.ok(
    progress.some((part) => part > 0 && part < 1),
    `${progress}`,
  );
  assert.deepEqual(await room.ask(token, "GET", job), body);
  assert.equal((await room.ask(token, "GET", "/scores")).members[0].scores[id].checks, 1);

  assert.equal((await room.ask(token, "POST", `${checks}?wait=30`, { source: echo })).score, 1);
  assert.equal(
    (await room.request(token, "POST", `${checks}?wait=31`, { source: "" })).status,
    400,
  );
});

test("a publication's job tells the status that the request would have had", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const publish = async (reference) => {
    const job = await startJob(room, room.staffToken, "/exercises", echoExercise(20, reference));
    return room.request(room.staffToken, "GET", `${job}?wait=30`);
  };
  const published = await publish(slowEcho(4));
  assert.deepEqual([published.status, published.body.name], [201, "echo"]);

  const refused = await publish(slowEcho(4).replace("Halt", "x, Jump x"));
  assert.deepEqual([refused.status, refused.body.status], [200, 400]);
  assert.match(refused.body.error, /never halts/);
});

test("exercise publish shows its progress, and explains a lost job", needsTerminal, async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const { exercise, files } = echoExercise(5000, slowEcho(10));
  const cwd = scratch({ "echo.toml": exercise, ...files });
  const command = [binary, "exercise", "publish", room.staffLink, "echo.toml"];
  const keepOpen = ["sh", "-c", '"$@"; echo "status $?"; read -r _', "sh"];
  const terminal = await startTerminal(t, [...keepOpen, ...command], { cwd });
  await terminal.shows(/running the references: \d+%/);

  await room.daemon.stop("SIGKILL");
  await startDaemon(t, [], { data: room.daemon.data, port: room.daemon.port });
  await terminal.shows(/^steplab.* lost track of this work/, /status 1/);
});
