// The data folder has one daemon, and damage to it is told and not hidden.
import assert from "node:assert/strict";
import { cpSync, rmSync, statSync, truncateSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { Classroom, assign } from "../labs/classroom.mjs";
import { comments, MiB, trivialExercise } from "../support/large.mjs";
import {
  binary,
  eventually,
  execute,
  isSanitized,
  scratch,
  startDaemon,
  steplab,
} from "../support/steplab.mjs";

const databaseIn = (data) => path.join(data, "steplab.db");

/** A daemon that does start is stopped after a while, and then has no exit status. */
function serveInVain(data) {
  return steplab(["serve", "--listen", "127.0.0.1:0", "--data", data], { timeout: 20_000 });
}

/** Overwrites the records that an SQL condition chooses. */
async function damageRecords(data, condition) {
  const script = `import sqlite3, sys
with sqlite3.connect(sys.argv[1]) as db:
    print(db.execute(sys.argv[2]).rowcount)`;
  const sql = `UPDATE records SET value = x'00ff00' WHERE ${condition}`;
  const { stdout, stderr } = await execute("python3", ["-c", script, databaseIn(data), sql]);
  assert.ok(Number(stdout) > 0, `no record was damaged: ${stderr}`);
}

function logsProblemWith(daemon, id) {
  const line = new RegExp(` (error|warning) .*${id}`);
  return eventually(() => line.test(daemon.log), `${line} in the log`, 10);
}

test("a second serve is refused, while backup and admin-token run beside the first", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const { data } = room.daemon;
  const second = await serveInVain(data);
  assert.equal(second.status, 1);
  assert.ok(second.stderr.includes(data), second.stderr);

  const backup = await steplab(["backup", path.join(scratch(), "copy"), "--data", data]);
  assert.equal(backup.stdout, "Copied 1 lab.\n", backup.stderr);
  const issued = await steplab(["admin-token", "--data", data]);
  assert.equal(issued.stderr, "");
  await Classroom.create(room.daemon, issued.stdout.trim());
  const { token } = await room.join("student-1");

  // A daemon that was killed leaves no lock behind.
  await room.daemon.stop("SIGKILL");
  room.daemon = await startDaemon(t, [], { data });
  assert.equal((await room.ask(token, "GET", "/me")).name, "student-1");
});

test("a backup needs far less memory than the store is large", async (t) => {
  if (isSanitized()) return t.skip("a sanitizer needs more memory than the cap");
  const room = await Classroom.create(await startDaemon(t));
  const draft = { source: comments(MiB), isa: "marie", draft: true };
  for (let n = 0; n < 3; n += 1) {
    const { token } = await room.join(`student-${n}`);
    for (let m = 0; m < 40; m += 1) {
      await room.ask(token, "POST", "/machines", { name: `m${m}`, ...draft });
    }
  }
  const copy = path.join(scratch(), "copy");
  const command = [binary, "backup", copy, "--data", room.daemon.data];
  const backup = await execute("prlimit", [`--data=${48 * MiB}`, "--core=0", ...command]);
  assert.equal(backup.stdout, "Copied 1 lab.\n", backup.stderr);
  assert.ok(statSync(databaseIn(copy)).size > 120 * MiB);
});

test("a damaged machine is named in the log, and the rest of its lab is served", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const students = [];
  for (const name of ["lost-summary", "lost-past", "unharmed"]) {
    const { token } = await room.join(name);
    const dap = await room.launch(t, token);
    await assign(dap, "note", 7);
    students.push({ token, machine: dap.machine.id });
  }
  const [lostSummary, lostPast, unharmed] = students;
  const { data } = room.daemon;
  assert.equal(await room.daemon.stop(), 0);
  await damageRecords(data, `path = 'machine/${lostSummary.machine}'`);
  const isItsHistory = `path LIKE '%${lostPast.machine}%' AND path NOT LIKE 'machine/%' AND path NOT LIKE 'draft/%'`;
  await damageRecords(data, isItsHistory);

  room.daemon = await startDaemon(t, [], { data });
  assert.equal(await (await room.attach(t, unharmed.token)).number("note"), 7);
  await assert.rejects(room.attach(t, lostPast.token), /damaged/);
  for (const { machine } of [lostSummary, lostPast]) await logsProblemWith(room.daemon, machine);
});

test("a damaged exercise or check is named in the log, and the others are served", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const { token } = await room.join("student-1");
  const publish = (name) => room.ask(room.staffToken, "POST", "/exercises", trivialExercise(name));
  const [lost, kept] = [await publish("lost"), await publish("kept")];
  for (const source of ["Halt / first", "Halt / second"]) {
    await room.ask(token, "POST", `/exercises/${kept.id}/checks`, { source });
  }
  const { data } = room.daemon;
  assert.equal(await room.daemon.stop(), 0);
  await damageRecords(data, `path = 'exercise/${lost.id}'`);
  await damageRecords(data, `path LIKE 'check/${kept.id}/%1'`);

  room.daemon = await startDaemon(t, [], { data });
  const listed = await room.ask(token, "GET", "/exercises");
  assert.deepEqual(
    listed.map(({ id }) => id),
    [kept.id],
  );
  const checks = await room.ask(token, "GET", `/exercises/${kept.id}/submissions?member=me`);
  assert.deepEqual(
    checks.map(({ source }) => source),
    ["Halt / second"],
  );
  for (const { id } of [lost, kept]) await logsProblemWith(room.daemon, id);
});

test("a database that was cut to zero bytes is refused, and is left as it is", async (t) => {
  const { daemon } = await Classroom.create(await startDaemon(t));
  assert.equal(await daemon.stop(), 0);
  truncateSync(databaseIn(daemon.data));

  const { status, stderr } = await serveInVain(daemon.data);
  assert.equal(status, 1);
  assert.match(stderr, /steplab\.db/);
  assert.equal(statSync(databaseIn(daemon.data)).size, 0);
});

test("a backup that is put beside a crashed store's log is refused until that is gone", async (t) => {
  const room = await Classroom.create(await startDaemon(t));
  const { data } = room.daemon;
  const copy = scratch();
  const early = await room.join("early");
  assert.equal((await steplab(["backup", copy, "--data", data])).status, 0);
  const late = await room.join("late");
  await room.daemon.stop("SIGKILL");
  cpSync(copy, data, { recursive: true });

  const { status, stderr } = await serveInVain(data);
  assert.equal(status, 1);
  for (const file of /Delete (\S+) and (\S+)/.exec(stderr).slice(1)) rmSync(file);
  room.daemon = await startDaemon(t, [], { data });
  assert.equal((await room.request(early.token, "GET", "/me")).status, 200);
  assert.equal((await room.request(late.token, "GET", "/me")).status, 401);
});

test("admin-token says so when a mistyped folder makes it start a new store", async () => {
  const { status, stderr } = await steplab(["admin-token", "--data", path.join(scratch(), "typo")]);
  assert.equal(status, 0);
  assert.match(stderr, /a new one was made/);
});
