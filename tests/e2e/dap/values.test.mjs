import assert from "node:assert/strict";
import { test } from "node:test";

import { counting, debugging, doubling } from "./programs.mjs";

const pairs = (variables) => variables.map((variable) => [variable.name, variable.value]);
const bytes = (...values) => Buffer.from(values).toString("base64");

test("scopes hold the registers, the labelled data and all of memory", async (t) => {
  const { dap } = await debugging(t, counting);
  const { scopes } = await dap.ask("scopes", { frameId: 1 });
  assert.deepEqual(
    scopes.map((scope) => scope.name),
    ["Registers", "Variables", "Memory"],
  );

  const { variables } = await dap.scope("Variables");
  assert.deepEqual(pairs(variables).slice(-2), [
    ["five", "5 (0x0005)"],
    ["list", "10 -20 30"],
  ]);
  const { variablesReference, indexedVariables } = variables.at(-1);
  assert.equal(indexedVariables, 3);
  const page = { variablesReference, filter: "indexed", start: 1, count: 1 };
  const [element] = (await dap.ask("variables", page)).variables;
  assert.deepEqual(pairs([element]), [["[1]", "-20 (0xFFEC)"]]);
  assert.equal(await dap.number(element.evaluateName), -20);
  const inHex = await dap.ask("variables", { ...page, format: { hex: true } });
  assert.equal(inHex.variables[0].value, "0xFFEC");

  await dap.ask("setVariable", { variablesReference, name: "[2]", value: "31" });
  assert.equal(await dap.number("list[2]"), 31);

  const blocks = (await dap.scope("Memory")).variables;
  assert.deepEqual([blocks.length, blocks[1].name], [16, "0x100–0x1FF"]);
  const cells = await dap.ask("variables", { variablesReference: blocks[0].variablesReference });
  assert.deepEqual(pairs(cells.variables)[5], ["[0x005]", "28672 (0x7000)"]);

  const stale = await dap.response("variables", { variablesReference: 9999 });
  assert.deepEqual([stale.success, stale.body.error.showUser], [false, false]);
});

test("a variable takes an expression, or its own text with either number changed", async (t) => {
  const { dap } = await debugging(t, counting);
  const { variablesReference } = await dap.scope("Variables");
  const set = async (value) =>
    (await dap.ask("setVariable", { variablesReference, name: "one", value })).value;
  assert.equal(await set("five * 2"), "10 (0x000A)");
  assert.equal(await set("11 (0x000A)"), "11 (0x000B)");
  assert.equal(await set("11 (0xFFFF)"), "-1 (0xFFFF)");
  await assert.rejects(set("70000"), /one: .*70000/);
  await assert.rejects(
    dap.ask("setExpression", { expression: "one + 1", value: "1" }),
    /only a register or a cell/,
  );
  assert.equal(await dap.number("one"), -1);
});

test("evaluate suits its context", async (t) => {
  const { dap } = await debugging(t, counting);
  const result = async (expression, context, format) =>
    (await dap.ask("evaluate", { expression, context, format })).result;
  assert.equal(await result("five", "hover"), "5 (0x0005)");
  await assert.rejects(result("400", "hover"));
  await assert.rejects(result("Skipcond", "hover"), /no label or register/);
  assert.equal(await result("five * 4", "watch"), "20 (0x14)");
  assert.equal(await result("five * 4", "watch", { hex: true }), "0x14");
  assert.equal(await result("five", "clipboard"), "5");
  await assert.rejects(result("five = 1", "watch"), /==/);
  assert.equal(await result("five = 1", "repl"), "1 (0x0001)");
  await assert.rejects(result("\ud83d", "repl"), /no label or register/);
});

test("the console has commands for what an editor has no button for", async (t) => {
  const { dap } = await debugging(t, doubling);
  assert.match(await dap.type("help"), /^who-wrote PLACE/m);
  assert.equal(await dap.type(" "), "");
  await dap.type("input 21");
  await dap.move("continue");
  assert.equal(await dap.type("steps"), "Step 5 of 5.");
  assert.match(await dap.type("who-wrote x"), /line 2.*`goto 1`/is);
  await dap.type("goto 1");
  await dap.event("continued");
  await dap.event("stopped");
  assert.deepEqual([await dap.line(), await dap.number("x")], [2, 0]);
});

test("completions know labels, registers and where the cursor is", async (t) => {
  const { dap } = await debugging(t, "Halt\ninch, DEC 1\nf(x), DEC 2");
  const complete = async (text, column = text.length + 1) =>
    (await dap.ask("completions", { text, column })).targets;
  const labels = async (text) => (await complete(text)).map((target) => target.label);
  assert.deepEqual(await labels("IN"), ["in", "inch", "input"]);
  assert.deepEqual(await labels("1 + $in"), ["in"]);
  const [{ text, start, length }] = await complete("'😀' + f + 1", 9);
  assert.deepEqual({ text, start, length }, { text: "`f(x)`", start: 8, length: 1 });
});

test("memory is read and written in bytes, from a cell's address", async (t) => {
  const { dap } = await debugging(t, "ORG 100\nHalt\nx, HEX 1234");
  const read = (memoryReference, offset, count) =>
    dap.ask("readMemory", { memoryReference, offset, count });
  assert.deepEqual(await read("0x100", 1, 3), { address: "0x100", data: bytes(0x70, 0x34, 0x12) });
  assert.deepEqual(await read("0x101", 0, 0), { address: "0x101", data: "" });
  assert.deepEqual(await read("0xFFF", 0, 5), {
    address: "0xFFF",
    data: bytes(0, 0),
    unreadableBytes: 3,
  });
  assert.equal((await read("0", -4, 10)).unreadableBytes, 4);

  await dap.ask("writeMemory", { memoryReference: "0x101", offset: 1, data: bytes(0x56, 7) });
  assert.deepEqual([await dap.number("x"), await dap.number("[&x + 1]")], [0x5634, 7]);
  const overhang = { memoryReference: "0xFFF", data: bytes(1, 2, 3) };
  await assert.rejects(dap.ask("writeMemory", overhang), /does not fit/);
  assert.equal(await dap.number("[0xFFF]"), 0);
  assert.deepEqual(await dap.ask("writeMemory", { ...overhang, allowPartial: true }), {
    bytesWritten: 2,
  });
});

test("a disassembly goes back over instructions of two lengths, and pads outside memory", async (t) => {
  const { dap } = await debugging(t, "mov r0, 1\nnot r0\nadd r0, 2\nhalt\n.byte 9", {
    name: "a.toy",
  });
  const rows = async (memoryReference, instructionOffset, instructionCount) => {
    const body = await dap.ask("disassemble", {
      memoryReference,
      instructionOffset,
      instructionCount,
    });
    return body.instructions.map((row) => `${row.address} ${row.instruction.split(" ")[0]}`.trim());
  };
  assert.deepEqual(await rows("0x05", -4, 7), [
    "-1",
    "0x00 mov",
    "0x02 not",
    "0x03 add",
    "0x05 halt",
    "0x06 (data)",
    "0x07 (unset)",
  ]);
  assert.deepEqual(await rows("0x00", 2, 1), ["0x03 add"]);
  assert.deepEqual(await rows("0xFF", 0, 2), ["0xFF (unset)", "-1"]);
});

test("the Machine view's state comes in one round trip, and rewinds", async (t) => {
  const { dap } = await debugging(t, doubling, { input: "21 5" });
  const { isa, program } = await dap.ask("steplab/describe");
  assert.deepEqual(isa.cell, { count: 65536, signed: true, digits: 4 });
  assert.equal(isa.datapath.units.find((unit) => unit.name === "ac").register, 1);
  assert.deepEqual(program.labels, [{ name: "x", kind: "data", address: 5, cells: 1, line: 6 }]);

  await dap.move("continue");
  assert.equal((await dap.state()).console, "42\n");
  await dap.move("steplab/seek", { step: 2 });
  const state = await dap.state([{ start: 5, count: 2 }]);
  assert.deepEqual(
    [state.step, state.history, state.console, state.pendingInput],
    [2, { start: 0, end: 5 }, "", "5\n"],
  );
  assert.deepEqual(state.windows, [{ start: 5, cells: [21, 0], unset: [6] }]);
  assert.deepEqual(state.changed.at(-1), { place: { address: 5 }, before: 0, after: 21 });
  assert.equal(state.last.outcome, "x is now 21.");

  await dap.ask("steplab/edit", { place: { register: "ac" }, value: "-1" });
  assert.deepEqual(await dap.event("steplab/changed"), { droppedFuture: true });
  assert.deepEqual((await dap.state()).history, { start: 0, end: 2 });
  const { write } = await dap.ask("steplab/whoWrote", { place: { register: "ac" } });
  assert.deepEqual(write, { step: 2, destination: 2, before: 21, after: 65535 });
});
