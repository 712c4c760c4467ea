// Faults that users of other assembly debuggers have reported.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";

import { stdioDap, tcpDap } from "../support/dap.mjs";
import { isNodeBuild, startDaemon } from "../support/steplab.mjs";
import { counting, debugging, newClient, saved } from "./programs.mjs";

test("a breakpoint on the very first instruction, at address 0, is hit", async (t) => {
  const dap = await newClient(t);
  await dap.open("launch", { program: saved(counting) }, { lines: [2] });
  assert.equal((await dap.event("stopped")).reason, "breakpoint");
  const { step, focus } = await dap.state();
  assert.deepEqual({ step, focus }, { step: 0, focus: { address: 0, line: 2 } });
});

test("continue from a breakpoint leaves it", async (t) => {
  const { dap, source } = await debugging(t, counting);
  await dap.setLines(source, [4]);
  for (const count of [1, 2, 3]) {
    await dap.move("continue");
    assert.equal(await dap.number("count"), count);
  }
});

test("stepping over a call stops at a breakpoint inside it", async (t) => {
  const { dap, source } = await debugging(t, counting);
  await dap.move("next");
  assert.equal(await dap.line(), 4);
  await dap.move("restart");
  await dap.setLines(source, [11]);
  assert.equal((await dap.move("next")).reason, "breakpoint");
  assert.equal(await dap.line(), 11);
});

test("an edited pc or cell is what runs and what is shown", async (t) => {
  const { dap } = await debugging(t, "Load a\nLoad b\nHalt\na, DEC 1\nb, DEC 2");
  const { variablesReference } = await dap.scope("Registers");
  await dap.ask("setVariable", { variablesReference, name: "PC", value: "1" });
  assert.deepEqual((await dap.event("invalidated")).areas, ["all"]);
  assert.equal(await dap.line(), 2);
  await dap.move("next");
  assert.equal(await dap.number("ac"), 2);

  await dap.move("stepBack");
  await dap.ask("readMemory", { memoryReference: "0x000", count: 4 });
  await dap.ask("setExpression", { expression: "[1]", value: "0x1003" });
  assert.equal((await dap.event("memory")).memoryReference, "0x000");
  const code = await dap.ask("disassemble", { memoryReference: "1", instructionCount: 1 });
  assert.equal(code.instructions[0].instruction, "Load a");
  assert.deepEqual((await dap.state([{ start: 1, count: 1 }])).windows[0].cells, [0x1003]);
  await dap.move("next");
  assert.equal(await dap.number("ac"), 1);
});

test("a line that makes several cells takes one step at any granularity", async (t) => {
  const text = "mov r0, 1\nadd r0, 2\nmov r1, 3\nhalt";
  const { dap } = await debugging(t, text, { name: "wide.toy" });
  for (const [index, granularity] of ["statement", "line", "instruction"].entries()) {
    await dap.move("next", { granularity });
    assert.equal(await dap.line(), index + 2);
  }
  await dap.move("stepBack", { granularity: "line" });
  assert.equal(await dap.line(), 3);
});

for (const [program, path] of [
  ["C:\\course\\week 1\\a.mas", "c:\\course\\week 1\\a.mas"],
  ["C:\\course\\week 1\\a.mas", "c:/Course/week 1/a.mas"],
  ["C:\\course\\week 1\\a.mas", "file:///c%3A/course/week%201/a.mas"],
  ["week1/a.mas", "/home/student/week1/a.mas"],
]) {
  test(`breakpoints in ${path} bind to ${program}`, async (t) => {
    const dap = await newClient(t);
    await dap.launchStopped({ program, source: counting });
    assert.equal((await dap.setLines({ path }, [4]))[0].verified, true);
    assert.equal((await dap.setLines({ path: "/other/b.mas" }, [2]))[0].verified, false);
    await dap.move("continue");
    const [{ source, line }] = await dap.frames();
    assert.deepEqual({ source, line }, { source: { name: "a.mas", path: program }, line: 4 });

    await dap.setLines({ path: program }, []);
    assert.equal((await dap.move("continue")).reason, "halt");
  });
}

test("a restart or a second launch runs the new text and keeps the breakpoints", async (t) => {
  const text = (value) => `Load x\nOutput\nHalt\nx, DEC ${value}`;
  const daemon = !isNodeBuild() && (await startDaemon(t));
  const connect = () => (daemon ? tcpDap(t, daemon) : stdioDap(t));
  const program = saved(text(1));
  const dap = await connect();
  await dap.open("launch", { program }, { lines: [2] });
  await dap.event("stopped");

  for (const [value, command, args] of [
    [2, "restart", {}],
    [3, "restart", { arguments: { program } }],
    [4, "launch", { program }],
  ]) {
    writeFileSync(program, text(value));
    assert.equal((await dap.move(command, args)).reason, "breakpoint");
    assert.equal(await dap.number("ac"), value);
  }
  await dap.move("restart", { arguments: { program, source: text(5) } });
  assert.equal(await dap.number("ac"), 5);

  const second = await connect();
  await second.open("launch", { program }, { lines: [2] });
  await second.event("stopped");
  assert.deepEqual([await second.number("ac"), await dap.number("ac")], [4, 5]);
});

test("a prompt is not read back as input", async (t) => {
  const text = "/ io: char\nLoad ask\nOutput\nInput\nHalt\nask, HEX 3F";
  const { dap } = await debugging(t, text);
  await dap.ask("continue", { threadId: 1 });
  await dap.event("output", (body) => /waiting for input/.test(body.output));
  assert.equal(dap.output(), "?");
  assert.equal((await dap.state()).status, "waitingForInput");
  await dap.type("y");
  await dap.event("stopped");
  assert.equal(await dap.number("ac == 'y'"), 1);
});

test("running at full speed keeps breakpoints and history", async (t) => {
  const text = `loop, Load n\nAdd one\nStore n\nSkipcond 400\nJump loop\nLoad laps\nAdd one
Store laps\nJump loop\nn, DEC 0\nlaps, DEC 0\none, DEC 1`;
  const { dap, source } = await debugging(t, text);
  await dap.setLines(source, [{ line: 9, hitCondition: "30" }]);
  await dap.move("continue");
  assert.equal(await dap.number("laps"), 30);
  const { step, history } = await dap.state();
  assert.deepEqual([step, history.start], [30 * (65536 * 5 + 3) - 1, 0]);

  await dap.move("reverseContinue");
  assert.equal(await dap.number("laps"), 29);
  await dap.move("steplab/seek", { step: 3 });
  assert.deepEqual([await dap.number("n"), await dap.number("laps")], [1, 0]);
});
