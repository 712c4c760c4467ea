// A lab at the size of the default quotas, on a daemon of its own.
import assert from "node:assert/strict";

import { call, createLab, DapPeer } from "../e2e/daemon/peers.mjs";
import { comments, largeProgram, MiB, times, trivialExercise } from "../e2e/support/large.mjs";
import { startDaemon } from "../e2e/support/steplab.mjs";

/** The quota of 5,000 keeps this much room for the members that single requests add. */
const spareSeats = 100;

export const longText = (bytes, start = "") => `${start}`.padEnd(bytes, "n");

/** Returns a roster of 4 MiB, with a header. Most of it is a column that the daemon has no use for. */
export function rosterOf(rows) {
  const row = (n) => `${longText(40, `student-${n}`)},${n}@example.edu,`;
  const width = Math.floor((4 * MiB - 100) / rows) - 1;
  return `name,email,notes\n${times(rows, (n) => longText(width, row(n))).join("\n")}`;
}

/** Runs `work` on each item, sixteen at a time, so that the store can join their writes. */
export async function forEachOf(items, work) {
  const queue = items.values();
  await Promise.all(
    times(16, async () => {
      for (const item of queue) await work(item);
    }),
  );
}

/** It pushes over nearly all of memory, each time from a new start, so its snapshots all differ. */
const scribbler = `ldr r2, bottom
ldr r3, sites
jmp again
bottom: .word 0xC00
sites: .word 499
again: inc r1
rem r1, r3
mov rsp, -1
sub rsp, r1
${times(499, (n) => `push${n}: cll push${n + 1}`).join("\n")}
push499: cmp rsp, r2, gt
jmc push0
jmp again
${largeProgram}`;

export class LargeLab {
  /** With a `scale` under 1, each count is that part of its quota. Sizes stay as they are. */
  static async start(scope, scale) {
    const daemon = await startDaemon(scope);
    const lab = await createLab(daemon);
    const [memberCount, exerciseCount] = [(5000 - spareSeats) * scale, 200 * scale];
    return Object.assign(new LargeLab(), { scope, daemon, lab, scale, memberCount, exerciseCount });
  }

  /** Members and machines get their names from this. */
  newName() {
    this.names = (this.names ?? 0) + 1;
    return longText(255, `name-${this.names}`);
  }

  /** Resolves to the body of an answer that has the expected status, or else any success. */
  async ask(method, path, { status, ...request } = {}) {
    const answer = await call(this.daemon, method, path, request);
    const isExpected = status ? answer.status === status : answer.status < 300;
    assert.ok(isExpected, `${method} ${path}: ${answer.status} ${answer.body.error}`);
    return answer.body;
  }

  as({ token }, method, route, body, status) {
    return this.ask(method, this.lab.path + route, { token, body, status });
  }

  asStaff(...request) {
    return this.as({ token: this.lab.staffToken }, ...request);
  }

  /** A new member has all of their budgets to spend. */
  async join() {
    const body = { name: this.newName(), joinCode: this.lab.joinCode };
    return { ...(await this.as({}, "POST", "/members", body)), lab: this.lab };
  }

  /** The starter is as large as a starter may be. */
  publish(name) {
    const { exercise } = trivialExercise(name);
    const files = { "starter.mas": comments(MiB / 4) };
    const upload = { name, exercise: `starter = 'starter.mas'\n${exercise}`, files };
    return this.asStaff("POST", "/exercises", upload);
  }

  check(member, source, exercise = this.exercise) {
    return this.as(member, "POST", `/exercises/${exercise.id}/checks`, { source });
  }

  /** Gives each member a machine and a score, and one in a hundred a best check of 1 MiB. */
  async giveEveryoneWork() {
    await forEachOf([...this.members.entries()], async ([index, member]) => {
      await this.as(member, "POST", "/machines", { name: "work", isa: "marie", source: "Halt" });
      await this.check(member, index % 100 === 0 ? comments(MiB) : "Halt");
    });
  }

  /** Resolves to the export of a 1 MB program with a full journal and many different snapshots. */
  async makeLargeExport() {
    const member = await this.join();
    const peer = await DapPeer.connect(this.daemon, member);
    await peer.start("launch", { program: "large.mlj", source: scribbler, stopOnEntry: true });
    await peer.ask("setExceptionBreakpoints", { filters: [] });
    // The journal holds 100,000 edits.
    for (let round = 1; round <= 4; round += 1) {
      const data = Buffer.alloc(2 * 24_000, 100 + round).toString("base64");
      await peer.ask("writeMemory", { memoryReference: "0x4000", data });
      await peer.move("stepIn");
    }
    await peer.move("steplab/seek", { step: 100_000_000 * this.scale });
    const { base64 } = await peer.ask("steplab/export");
    peer.socket.terminate();
    return Buffer.from(base64, "base64");
  }

  async restart() {
    assert.equal(await this.daemon.stop(), 0);
    this.daemon = await startDaemon(this.scope, [], { data: this.daemon.data });
  }
}
