import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { editor, stdioDap, tcpDap } from "../support/dap.mjs";
import { eventually, example, startDaemon } from "../support/steplab.mjs";
import { counting, debugging, doubling, newClient, saved } from "./programs.mjs";

const waitingForInput = (body) => /waiting for input/.test(body.output);

test("a program that does not assemble fails with its first error and a link", async (t) => {
  const dap = await newClient(t);
  const program = saved("Clear\n😀, Lod x\nAdd y\nx, DEC 1", "my {1} typo.mas");
  await dap.ask("initialize", editor);
  const { success, message, body } = await dap.response("launch", { program });
  assert.equal(success, false);
  assert.match(message, /^my \{1\} typo\.mas:2:4: error: .*Load/);
  assert.deepEqual([body.error.showUser, body.error.url], [true, `${pathToFileURL(program)}#L2,5`]);
  assert.deepEqual(
    dap.events("output").map(({ source, line, column }) => [source.path, line, column]),
    [
      [program, 2, 5],
      [program, 3, 5],
    ],
  );
  await dap.launchStopped({ program, source: "Halt" });
});

test("a launch argument that is wrong is named", async (t) => {
  const dap = await newClient(t);
  const program = saved(doubling);
  for (const [args, cause] of [
    [{ program: undefined, isa: "marie" }, /program/],
    [{ program: `${program}.missing` }, /\.missing/],
    [{ isa: "z80" }, /z80.*marie/],
    [{ io: "octal" }, /octal/],
    [{ input: "six" }, /six/],
    [{ input: [70000] }, /70000/],
    [{ set: { y: 1 } }, /no label or register/],
    [{ set: { x: "many" } }, /set\.x/],
    [{ origin: -1 }, /origin/],
    [{ stopOnEntry: "yes" }, /stopOnEntry/],
  ]) {
    await assert.rejects(dap.ask("launch", { program, ...args }), cause);
  }
});

test("launch takes presets, a console mode, an origin, bytes and a folder", async (t) => {
  const { dap, program } = await debugging(t, doubling, {
    io: "hex",
    input: "1F",
    set: { "[0x10]": "0xFF", x: -3 },
  });
  assert.deepEqual([await dap.number("[16]"), await dap.number("x")], [255, -3]);
  await dap.move("continue");
  assert.equal(dap.output(), "003E\n");

  const sourceBase64 = Buffer.from([0x20, 0xa3, 0x21, 0x05, 0xc0, 0x00]).toString("base64");
  await dap.move("launch", {
    program: "a.bin",
    sourceBase64,
    isa: "vole",
    origin: "0x0A",
    entry: 12,
  });
  assert.deepEqual(
    [await dap.number("r0"), await dap.number("r1"), await dap.number("pc")],
    [0, 5, 16],
  );

  await dap.move("launch", {
    program: path.basename(program),
    cwd: path.dirname(program),
    stopOnEntry: true,
  });
  assert.equal((await dap.frames())[0].source.path, program);
});

test("a client that speaks in URIs gets URIs", async (t) => {
  const program = saved(counting, "año 1.mas");
  const daemon = await startDaemon(t, [program]);
  const uri = pathToFileURL(program).href;
  for (const [request, args] of [
    ["attach", {}],
    ["launch", { program: uri, stopOnEntry: true }],
  ]) {
    const dap = await tcpDap(t, daemon);
    await dap.open(request, args, { client: { pathFormat: "uri" } });
    assert.deepEqual((await dap.frames())[0].source, { name: "año 1.mas", path: uri });
  }
});

test("input is typed in the console, and what is no number is refused and asked again", async (t) => {
  const { dap } = await debugging(t, doubling);
  await dap.ask("next", { threadId: 1 });
  await dap.event("output", waitingForInput);
  await assert.rejects(dap.type("ac"), /ac/);
  await dap.event("output", waitingForInput);
  assert.equal(await dap.number("pc"), 0);
  assert.deepEqual((await dap.ask("completions", { text: "a", column: 2 })).targets, []);
  assert.equal((await dap.move("pause")).reason, "pause");

  await dap.ask("next", { threadId: 1 });
  await dap.type("-4");
  assert.equal((await dap.event("stopped")).reason, "step");
  assert.equal(await dap.type("ac"), "-4 (0xFFFC)");
});

test("a halt is a stop on its line, from which the past is still there", async (t) => {
  const { dap } = await debugging(t, doubling, { input: "1" });
  assert.equal((await dap.move("continue")).reason, "halt");
  assert.equal((await dap.move("next")).reason, "halt");
  assert.equal(await dap.line(), 5);
  assert.equal((await dap.move("reverseContinue")).reason, "entry");
  assert.deepEqual([await dap.line(), dap.events("terminated")], [1, []]);
});

test("goto moves the pc to a line", async (t) => {
  const { dap, source } = await debugging(t, counting);
  const [target] = (await dap.ask("gotoTargets", { source, line: 3 })).targets;
  assert.equal((await dap.move("goto", { targetId: target.id })).reason, "goto");
  await dap.move("next");
  assert.deepEqual([await dap.line(), await dap.number("count")], [5, 0]);
});

for (const [args, lines] of [
  [{ noDebug: true, stopOnEntry: true }, [2]],
  [{ stopOnHalt: false }, []],
]) {
  test(`with ${JSON.stringify(args)} the session ends at the halt`, async (t) => {
    const dap = stdioDap(t);
    await dap.open("launch", { program: saved(doubling), ...args }, { lines });
    await dap.event("output", waitingForInput);
    await dap.type("21");
    assert.deepEqual(await dap.event("exited"), { exitCode: 0 });
    await dap.event("terminated");
    assert.deepEqual([dap.output(), dap.events("stopped")], ["42\n", []]);
  });
}

test("without debugging, a fault is explained and is exit status 3", async (t) => {
  const dap = stdioDap(t);
  await dap.open("launch", { program: saved("Clear\nHEX F000"), noDebug: true });
  assert.deepEqual(await dap.event("exited"), { exitCode: 3 });
  assert.match(dap.output("stderr"), /line 2/i);
});

test("an exported machine opens where it stood, with its past", async (t) => {
  const { dap } = await debugging(t, doubling, { input: "21" });
  await dap.move("steplab/seek", { step: 3 });
  const { base64 } = await dap.ask("steplab/export");

  const other = stdioDap(t);
  await other.open("launch", { program: saved(Buffer.from(base64, "base64"), "report.steplab") });
  await other.event("stopped");
  assert.equal(await other.number("ac"), 42);
  await other.move("stepBack");
  assert.equal(await other.number("ac"), 21);
  assert.equal(await other.line(), 3);
});

test("attach picks from the daemon's machines, and leaves them running", async (t) => {
  const program = example("vole/multiply.vole");
  const daemon = await startDaemon(t, [program, example("marie/sort.mas")]);
  const dap = await tcpDap(t, daemon);
  const { machines } = await dap.ask("steplab/machines");
  assert.deepEqual(
    machines.map((each) => [each.name, each.isa]),
    [
      ["multiply", "vole"],
      ["sort", "marie"],
    ],
  );
  await assert.rejects(dap.ask("attach", { machine: "nothing" }), /nothing/);

  assert.equal((await dap.attachStopped({ machine: "multiply" })).reason, "entry");
  assert.equal((await dap.frames())[0].source.path, program);
  await dap.move("next");
  await dap.ask("disconnect");

  const again = await tcpDap(t, daemon);
  await again.attachStopped({ machine: machines[0].id });
  assert.equal((await again.state()).step, 1);
  assert.equal((await again.move("restart")).reason, "entry");
  assert.equal((await again.state()).step, 0);
});

test("a launched machine ends with its last client", async (t) => {
  const { dap, daemon } = await debugging(t, counting, { isShared: true });
  const guest = await tcpDap(t, daemon);
  await guest.attachStopped({ machine: "program" });
  await dap.ask("disconnect");
  await guest.move("next");
  guest.close();
  await eventually(async () => {
    const other = await tcpDap(t, daemon);
    return (await other.ask("steplab/machines")).machines.length === 0;
  });
});
