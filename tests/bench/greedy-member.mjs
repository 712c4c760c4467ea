// One member who does everything at once that the quotas allow, and keeps asking for more. It is a
// process of its own, so that its work does not delay the clock of the bystander who is measured.
// It is told the daemon and the member, and reports when all has been under way for `seconds`.
import { once } from "node:events";
import net from "node:net";
import os from "node:os";
import { setTimeout as pause } from "node:timers/promises";

import { call, DapPeer } from "../e2e/daemon/peers.mjs";
import {
  comments,
  controlBytes,
  floodLanguageServer,
  largeProgram,
  MiB,
  times,
} from "../e2e/support/large.mjs";
import { rosterOf } from "./large-lab.mjs";

// A real member has a computer of their own, and takes no processor time from the daemon.
os.setPriority(os.constants.priority.PRIORITY_LOW);

const [{ daemon, member, exercises, memberCount, seconds }] = await once(process, "message");
const { lab, token } = member;

/** Each activity counts how often it was served and how often refused. */
const counts = {};

async function attempt(name, work) {
  const count = (counts[name] ??= { served: 0, refused: 0 });
  try {
    const result = await work();
    count.served += 1;
    return result;
  } catch (error) {
    Object.assign(count, { refused: count.refused + 1, reason: error.message });
    // Without a gap, this process would take a whole core from the daemon to be refused.
    await pause(100);
  }
}

async function repeat(name, work) {
  for (;;) await attempt(name, work);
}

/** The answer is not parsed, which would cost this process more than it costs the daemon. */
async function ask(method, route, body, as = token) {
  const request = { token: as, body, isDiscarded: true };
  const { status, body: answer } = await call(daemon, method, lab.path + route, request);
  if (status >= 300) throw new Error(`${status} ${answer.error}`);
}

async function launch(name) {
  const peer = await DapPeer.connect(daemon, member);
  try {
    await peer.start("launch", { program: `${name}.mlj`, source: largeProgram, stopOnEntry: true });
  } catch (error) {
    peer.socket.terminate();
    throw error;
  }
  return peer;
}

/** It attaches anew each time, because the daemon may drop a client that is over its budget. */
async function inspect(machine) {
  const peer = await DapPeer.connect(daemon, member);
  try {
    await peer.start("attach", { machine });
    await askForLargeAnswers(peer);
  } finally {
    peer.socket.terminate();
  }
}

async function askForLargeAnswers(peer) {
  await peer.ask("steplab/describe");
  const { scopes } = await peer.ask("scopes", { frameId: 1 });
  for (const { variablesReference } of scopes) await peer.ask("variables", { variablesReference });
  await peer.ask("completions", { text: "l", column: 2 });
  await peer.ask("disassemble", { memoryReference: "0x0", instructionCount: 10_000 });
  await peer.ask("steplab/export");
}

/** Asks on 300 connections at once, and holds those that are served for a moment. */
async function openManyConnections() {
  const sockets = times(300, () => net.connect(daemon.port, "127.0.0.1").on("error", () => {}));
  const request = `GET ${lab.path}/me HTTP/1.1\r\nHost: 127.0.0.1:${daemon.port}\r\nAuthorization: Bearer ${token}\r\n\r\n`;
  for (const socket of sockets) socket.resume().write(request);
  await pause(200);
  for (const socket of sockets) socket.destroy();
  await pause(1000);
}

const [plain, escaped] = [comments(MiB), controlBytes].map((source) => JSON.stringify({ source }));
const check = (exercise, body) => ask("POST", `/exercises/${exercise}/checks`, body);
for (let n = 0; n < 17; n += 1) await attempt("checks", () => check(exercises[0], plain));

const { body: drafted } = await call(daemon, "POST", `${lab.path}/machines`, {
  token,
  body: { name: "drafted.mlj", source: largeProgram, draft: true },
});
await launch("inspected");
const edited = await launch("edited");
// Only staff can ask for some things, so the same person is a TA as well.
const staff = await DapPeer.connect(daemon, { lab, token: lab.staffToken });
await staff.ask("initialize", { adapterID: "steplab" });

let [checks, machines, edits, revision] = [0, 0, 0, 0];
const floods = [];
const roster = rosterOf(memberCount);
const activities = {
  "checks of control bytes": () => check(exercises[(checks += 1) % exercises.length], escaped),
  submissions: () => ask("GET", `/exercises/${exercises[0]}/submissions?member=me`),
  "large answers": () => inspect("inspected"),
  async "steps and edits"() {
    await edited.move("next");
    await edited.ask("steplab/edit", { place: "l0", value: (edits += 1) % 1000 });
  },
  "more machines"() {
    const name = `more-${(machines += 1) % 60}.mlj`;
    return ask("POST", "/machines", { name, source: largeProgram });
  },
  // These replace one another, so the quota of stored bytes never stops them.
  async "large drafts"() {
    const source = String(revision % 10).repeat(largeProgram.length);
    await ask("PUT", `/machines/${drafted.id}/source`, { source, revision });
    revision += 1;
  },
  async "language servers"() {
    // Letting go at the budget gives the other activities their turn at it.
    if (/quota/.test(floods.at(-1)?.heard) || floods.length === 30) {
      for (const socket of floods.splice(0)) socket.terminate();
      await pause(1000);
    }
    floods.push(await floodLanguageServer(daemon, lab, token));
  },
  "300 connections": openManyConnections,
  rosters: () => ask("POST", "/roster", roster, lab.staffToken),
  scores: () => ask("GET", "/scores", undefined, lab.staffToken),
  "machine lists": () => staff.ask("steplab/machines"),
};

// Each is done once while the budgets have room, so that the daemon serves every kind of load.
for (const [name, work] of Object.entries(activities)) await attempt(name, work);
for (let n = 0; n < 20; n += 1) {
  await attempt("running machines", async () => {
    const peer = await launch(`running-${n}`);
    // A run is paused when its owner has no memory left.
    peer.on("stopped", () => void peer.ask("continue", { threadId: 1 }).catch(() => {}));
    await peer.ask("continue", { threadId: 1 });
  });
}
for (const [name, work] of Object.entries(activities)) void repeat(name, work);
// Eight lists at once were enough to make a proxy give up on a daemon.
for (let n = 1; n < 8; n += 1) void repeat("submissions", activities.submissions);

await pause(1000 * seconds);
process.send(counts, () => process.exit());
