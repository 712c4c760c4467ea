// Real gdb through `steplab pipe`.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";

import { anyGdb, startGdb, startOfHistory } from "../support/gdb.mjs";
import { binary, eventually, example, startDaemon, steplab } from "../support/steplab.mjs";
import { call, createLab, enrol, gdbPacket } from "./peers.mjs";

const needsGdb = { skip: !anyGdb && "gdb is not installed" };

async function attachByPipe(t, source) {
  const daemon = await startDaemon(t);
  const lab = await createLab(daemon);
  const { token, machine } = await enrol(daemon, lab, "student-1", source);
  const path = `${lab.path}/machines/${machine.id}`;
  const gdb = await startGdb(t, { env: { STEPLAB_TOKEN: token } });
  await gdb.run("set remotetimeout 60", `target remote | ${binary} pipe ${machine.url}`);
  return {
    gdb,
    lab,
    async resumeUntil(state) {
      gdb.type("continue");
      await eventually(async () => (await call(daemon, "GET", path)).body.state === state);
    },
    async restart() {
      await daemon.stop("SIGKILL");
      await startDaemon(t, [], { data: daemon.data, port: daemon.port });
    },
  };
}

test("gdb goes on where it was after the daemon is killed", needsGdb, async (t) => {
  const { gdb, restart } = await attachByPipe(t);
  await gdb.run("stepi 3", "set var note = 7");
  await restart();
  await gdb.expect("print note + a", /^\$1 = 8$/m);
  assert.match(gdb.transcript, /lost the daemon[^]*connected again/);
  await gdb.run("break countb");
  await gdb.expect("continue", /Breakpoint 1, /);
  await gdb.expect("reverse-continue", startOfHistory);
  await gdb.expect("detach", /detached/);
  assert.equal(await gdb.quit(), 0);
});

test("a run that loses its daemon ends as if interrupted", needsGdb, async (t) => {
  const { gdb, restart, resumeUntil } = await attachByPipe(t);
  await gdb.run("break *&note");
  await resumeUntil("running");
  await restart();
  assert.match(await gdb.prompt(), /SIGINT/);
  await gdb.run("watch a");
  await gdb.expect("continue", /New value/);
});

test("so does one that was asking for input", needsGdb, async (t) => {
  const { gdb, restart, resumeUntil } = await attachByPipe(t, "Input\nOutput\nHalt\n");
  // The machine waits a few packets before gdb does, and only gdb's log shows when that is.
  await gdb.run("set debug remote 1");
  await resumeUntil("waiting");
  await gdb.waitFor("Packet received: Fread,0,");
  await restart();
  gdb.type("5");
  assert.match(await gdb.prompt(), /SIGINT/);
  await gdb.run("set debug remote 0");
  await resumeUntil("waiting");
  await gdb.expect("6", /^6$/m);
});

test("the pipe ends with its input", async (t) => {
  const daemon = await startDaemon(t, [example("marie/multiply.mas")]);
  const pipe = spawn(binary, ["pipe", `${daemon.url}/machines/multiply`]);
  pipe.stdin.write(gdbPacket("?"));
  let heard = "";
  pipe.stdout.on("data", (bytes) => (heard += bytes));
  await eventually(() => /^\+\$T/.test(heard));
  pipe.stdin.end();
  assert.deepEqual(await once(pipe, "close"), [0, null]);
});

test("Ctrl-C passes through", needsGdb, async (t) => {
  const { gdb, resumeUntil } = await attachByPipe(t);
  await resumeUntil("running");
  gdb.interrupt();
  assert.match(await gdb.prompt(), /SIGINT/);
});

test("a revoked token ends the pipe with the reason", needsGdb, async (t) => {
  const { gdb, lab, resumeUntil } = await attachByPipe(t);
  await resumeUntil("running");
  await steplab(["lab", "revoke", lab.staffLink, "student-1"]);
  assert.match(await gdb.prompt(), /steplab: error: .*token/);
});
