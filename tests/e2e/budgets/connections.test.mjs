// HTTP connections count toward a member's 64, like any others.
import assert from "node:assert/strict";
import { test } from "node:test";

import { call, connect, createLab, enrol, openWebSocket } from "../daemon/peers.mjs";
import { eventually, startDaemon, steplab } from "../support/steplab.mjs";

/** Asks once on a new connection, and leaves that open. `socket.status` is the answer's. */
async function askAndStay(t, daemon, { lab, token }) {
  const socket = await connect(t, daemon);
  const answered = new Promise((resolve) => socket.once("data", resolve).once("close", resolve));
  socket.write(
    `GET ${lab.path}/me HTTP/1.1\r\nHost: 127.0.0.1:${daemon.port}\r\n` +
      `Authorization: Bearer ${token}\r\n\r\n`,
  );
  await answered;
  return Object.assign(socket, { status: Number(socket.heard.split(" ")[1]) });
}

async function openMany(t, daemon, member) {
  const sockets = [];
  while (sockets.length < 300) sockets.push(await askAndStay(t, daemon, member));
  return sockets;
}

test("of one member's 300 HTTP connections, 64 are served", async (t) => {
  const daemon = await startDaemon(t);
  const lab = await createLab(daemon);
  const [greedy, classmate] = [await enrol(daemon, lab, "greedy"), await enrol(daemon, lab, "b")];
  const sockets = await openMany(t, daemon, greedy);

  const served = sockets.filter(({ status }) => status === 200);
  assert.equal(served.length, 64);
  for (const refused of sockets.filter((socket) => !served.includes(socket))) {
    assert.match(await refused.ended, /^HTTP\/1.1 429 [^]*quota/);
  }
  await assert.rejects(openWebSocket(daemon, `${lab.path}/dap`, greedy), /429/);
  assert.equal((await askAndStay(t, daemon, classmate)).status, 200);

  served[0].destroy();
  await eventually(
    async () => (await call(daemon, "GET", `${lab.path}/me`, greedy)).status === 200,
  );
});

test("a proxy's idle connections count toward nobody's quota", async (t) => {
  const daemon = await startDaemon(t, ["--public-url", "https://lab.example.edu"]);
  const { stdout } = await steplab(["admin-token", "--data", daemon.data]);
  const member = await enrol(daemon, await createLab(daemon, stdout.trim()), "student-1");
  const sockets = await openMany(t, daemon, member);
  assert.deepEqual([...new Set(sockets.map(({ status }) => status))], [200]);
});
