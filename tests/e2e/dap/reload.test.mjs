// Edit, rerun and look again, from an editor that has only the protocol.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";

import { tcpDap } from "../support/dap.mjs";
import { startDaemon } from "../support/steplab.mjs";
import { debugging, doubling, newClient, saved } from "./programs.mjs";

const tripling = `/ triples\n${doubling.replace("Add x", "Add x\nAdd x")}`;

async function stoppedAtOutput(t) {
  const session = await debugging(t, doubling);
  await session.dap.setLines(session.source, [4]);
  await session.dap.type("input 7");
  await session.dap.move("continue");
  return session;
}

test("reload runs the new text to the moved breakpoint, with the same input", async (t) => {
  const { dap, program } = await stoppedAtOutput(t);
  writeFileSync(program, tripling);
  await dap.move("next");
  assert.match(dap.output("console"), /program\.mas has been edited.*`reload`/);

  await dap.type("reload");
  assert.equal((await dap.event("stopped")).reason, "breakpoint");
  assert.deepEqual([await dap.line(), await dap.number("ac")], [6, 21]);
  assert.match(dap.output("console"), /same input again: '7'/);
  assert.equal(dap.events("breakpoint").at(-1).breakpoint.line, 6);

  await dap.move("restart");
  assert.equal((await dap.state()).pendingInput, "");
});

test("an old run's frame has its line in the editor's text", async (t) => {
  const { dap } = await stoppedAtOutput(t);
  const lineIn = async (text) =>
    (await dap.ask("stackTrace", { threadId: 1, text })).stackFrames[0].line;
  assert.deepEqual([await lineIn(tripling), await lineIn("Input"), await lineIn("")], [6, 1, 1]);
  assert.equal((await dap.state()).recentInput.trim(), "7");
});

test("text that does not assemble leaves the session as it was", async (t) => {
  const { dap, program } = await stoppedAtOutput(t);
  writeFileSync(program, "Lode x\n");
  await assert.rejects(dap.ask("steplab/reload"), /program\.mas:1:1/);
  assert.deepEqual([await dap.line(), await dap.number("ac")], [4, 14]);

  writeFileSync(program, tripling);
  await dap.move("steplab/reload");
  assert.deepEqual([await dap.line(), await dap.number("ac")], [6, 21]);
});

test("lines that were set in the edited text are not moved a second time", async (t) => {
  const { dap, program, source } = await stoppedAtOutput(t);
  writeFileSync(program, tripling);
  await dap.setLines(source, [3]);
  await dap.move("steplab/reload");
  assert.equal(await dap.line(), 3);
});

test("a client that sends its text has its lines followed through later edits", async (t) => {
  const dap = await newClient(t);
  const program = "C:\\a.mas";
  await dap.launchStopped({ program, source: doubling, input: "7" });
  await dap.setLines({ path: program }, [6], { text: tripling });
  await dap.move("restart", { arguments: { program, source: `\n${tripling}`, input: "7" } });
  assert.deepEqual([await dap.line(), await dap.number("ac")], [7, 21]);
});

test("whoever attaches to a daemon's file can reload it, with its presets", async (t) => {
  const program = saved("Load x\nHalt\nx, DEC 0\n");
  const dap = await tcpDap(t, await startDaemon(t, [program, "--set", "x=5"]));
  await dap.attachStopped();
  writeFileSync(program, "Load x\nAdd x\nHalt\nx, DEC 0\n");
  await dap.move("steplab/reload");
  assert.equal(await dap.number("ac"), 10);
});

test("lines from a buffer that was not yet saved keep their numbers", async (t) => {
  for (const [command, more] of [
    ["restart", {}],
    ["steplab/reload", { sourceModified: true }],
  ]) {
    const { dap, program, source } = await debugging(t, doubling, { input: "7" });
    await dap.setLines(source, [3], more);
    writeFileSync(program, tripling);
    await dap.move(command);
    if (command === "restart") await dap.move("continue");
    assert.equal(await dap.line(), 3);
  }
});

test("a restart that fails changes nothing, and one that is attached keeps its file", async (t) => {
  const { dap, daemon, program } = await debugging(t, doubling, { input: "7", isShared: true });
  await assert.rejects(dap.ask("restart", { arguments: { program, set: { nope: 1 } } }), /nope/);
  await dap.move("restart");

  const [other, copy] = [await tcpDap(t, daemon), saved(doubling)];
  await other.attachStopped({ program: copy });
  await other.setLines({ path: copy }, [4]);
  await other.move("restart");
  assert.equal((await other.move("continue")).reason, "breakpoint");
});

test("a line without a context is input, unless it asks for a value", async (t) => {
  const { dap } = await debugging(t, doubling, { io: "char" });
  await dap.ask("continue", { threadId: 1 });
  await dap.until(() => dap.output("console").includes("waiting for input"));
  assert.match((await dap.ask("evaluate", { expression: "ac" })).result, /^0/);
  await dap.ask("evaluate", { expression: "!" });
  await dap.event("stopped");
  assert.equal(dap.output(), "B");
});

test("a breakpoint binds on an image's own text", async (t) => {
  const { dap, source } = await debugging(t, "# two lines\n60 02 64 03\n11 FF\n", {
    name: "a.binary",
  });
  const [bound] = await dap.setLines(source, [3]);
  assert.deepEqual([bound.verified, bound.line], [true, 3]);
  await dap.move("continue");
  assert.equal(await dap.number("pc"), 4);
});
