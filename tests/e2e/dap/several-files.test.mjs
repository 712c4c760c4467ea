import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";

import { Classroom } from "../labs/classroom.mjs";
import { isNodeBuild, scratch, startDaemon } from "../support/steplab.mjs";
import { newClient } from "./programs.mjs";

const main = `        .ORIG x3000
        LD R0, handler
        STI R0, vector
        LEA R0, hello
        PUTS
        LD R0, enable
        STI R0, kbsr
wait    LDI R1, total
        ADD R1, R1, #-3
        BRn wait
        HALT
handler .FILL x4001
total   .FILL x4000
vector  .FILL x0180
kbsr    .FILL xFE00
enable  .FILL x4000
hello   .STRINGZ "Go:"
        .END
`;

const keys = `        .ORIG x4000
seen    .FILL #0
on_key  ST R0, saved
        LDI R0, kbdr
        OUT
        LD R0, seen
        ADD R0, R0, #1
        ST R0, seen
        LD R0, saved
        RTI
saved   .FILL #0
kbdr    .FILL xFE02
        .END
`;

async function places(dap) {
  return (await dap.frames()).map(({ source, line }) => `${source.name}:${line}`);
}

async function press(dap, key) {
  await dap.ask("continue", { threadId: 1 });
  await dap.event("steplab/inputWanted");
  return dap.move("evaluate", { expression: key, context: "repl" });
}

/** Debugs the program from its entry to its halt, with a breakpoint in each file. */
async function play(dap, program, handler) {
  await dap.state();
  await dap.setLines({ path: program }, [5]);
  await dap.setLines({ path: handler }, [6]);
  await dap.move("continue");
  await dap.move("next");
  assert.deepEqual([await places(dap), dap.output()], [["main.asm:6"], "Go:"]);
  await dap.move("stepBack");
  assert.equal((await dap.state()).console, "");

  const { targets } = await dap.ask("stepInTargets", { frameId: 1 });
  await dap.move("stepIn", { targetId: targets[0].id });
  const [trap, caller] = await dap.frames();
  assert.deepEqual([trap.name, caller.line], ["TRAP_PUTS (trap)", 5]);
  const { content } = await dap.ask("source", { sourceReference: trap.source.sourceReference });
  assert.match(content.split("\n")[trap.line - 2], /^TRAP_PUTS/);

  assert.equal((await press(dap, "a")).reason, "breakpoint");
  const [interrupt, waiting] = await dap.frames();
  assert.deepEqual(
    [interrupt.name, interrupt.source.path, interrupt.line, waiting.source.path],
    ["on_key (keyboard interrupt)", handler, 6, program],
  );

  // A key that is typed in the past takes the place of the one that came later.
  await press(dap, "x");
  await dap.move("reverseContinue");
  await dap.type("input b");
  await dap.move("continue");
  await press(dap, "c");
  assert.equal((await dap.move("continue")).reason, "halt");
  assert.deepEqual(await places(dap), ["main.asm:11"]);
  assert.match((await dap.state()).console, /^Go:abc\n/);
}

/** Gives what a client sees at steps all over history, and goes back to the end. */
async function past(dap) {
  const { end } = (await dap.state()).history;
  const seen = [];
  for (let part = 0; part <= 40; part += 1) {
    await dap.move("steplab/seek", { step: Math.round((end * part) / 40) });
    const { step, registers, console, focus } = await dap.state();
    const names = (await dap.frames()).map((frame) => frame.name);
    seen.push({ step, registers, console, focus, names });
  }
  assert.ok(seen.some(({ names }) => names.includes("on_key (keyboard interrupt)")));
  return seen;
}

test("two files on disk are debugged with keys, and their export replays", async (t) => {
  const cwd = scratch({ "main.asm": main, "keys.asm": keys });
  const dap = await newClient(t);
  await dap.launchStopped({ program: "main.asm", load: ["keys.asm"], cwd, ignorePrivilege: true });
  await play(dap, path.join(cwd, "main.asm"), path.join(cwd, "keys.asm"));

  const { program } = await dap.ask("steplab/describe");
  assert.deepEqual(
    program.others.map(({ source, isSystem }) => [source.name, isSystem]),
    [
      ["lc3-os.asm", true],
      ["keys.asm", false],
    ],
  );
  assert.equal(program.labels.find(({ name }) => name === "on_key").file, 2);

  const copy = await newClient(t);
  const { base64 } = await dap.ask("steplab/export");
  await copy.open("launch", { program: "saved.steplab", sourceBase64: base64 });
  await copy.event("stopped");
  assert.deepEqual(await past(copy), await past(dap));
});

test("a game that counts while it waits gets another seed each time", async (t) => {
  const source = `.ORIG x3000\nspin ADD R1, R1, #1\nLDI R0, kbsr\nBRzp spin\nHALT\nkbsr .FILL xFE00\n.END`;
  const dap = await newClient(t);
  await dap.launchStopped({ program: "seed.asm", source, ignorePrivilege: true });
  await dap.setLines({ path: "seed.asm" }, [5]);
  await dap.state();
  const seeds = new Set();
  for (let run = 0; run < 4; run += 1) {
    await press(dap, "k");
    seeds.add(await dap.number("r1"));
    await dap.move("restart");
  }
  assert.ok(seeds.size > 1);
});

// The build for Node has no daemon.
if (!isNodeBuild()) {
  test("in a lab, the files and the keys outlive the daemon and an import", async (t) => {
    const room = await Classroom.create(await startDaemon(t));
    const { token } = await room.join("student-1");
    const dap = await room.dap(t, token);
    await dap.ask("initialize", { adapterID: "steplab" });
    const launch = { program: "main.asm", source: main, ignorePrivilege: true };
    await assert.rejects(dap.ask("launch", { ...launch, load: ["keys.asm"] }), /loadSources/);
    const loadSources = [{ name: "keys.asm", source: keys }];
    const { id } = await dap.launchStopped({ ...launch, loadSources });
    await play(dap, "main.asm", "keys.asm");
    const before = await past(dap);
    await dap.type("bookmark saved");

    await room.daemon.stop("SIGKILL");
    room.daemon = await startDaemon(t, [], { data: room.daemon.data });
    const again = await room.attach(t, token, "main");
    assert.deepEqual(await past(again), before);

    // Whoever attaches gets each file by reference, and can stop in it.
    const { sources } = await again.ask("loadedSources");
    const handler = sources.find(({ name }) => name === "keys.asm");
    assert.equal((await again.ask("source", handler)).content, keys);
    await again.setLines(handler, [4]);
    await again.move("reverseContinue");
    assert.equal((await places(again))[0], "keys.asm:4");

    const machines = `${room.daemon.url}${room.path}/machines`;
    const headers = { authorization: `Bearer ${token}` };
    const body = await (await fetch(`${machines}/${id}/export`, { headers })).arrayBuffer();
    const imported = await fetch(`${machines}/import?name=copy`, { method: "POST", headers, body });
    for (const draft of [await imported.json(), await room.ask(token, "GET", `/machines/${id}`)]) {
      assert.deepEqual([draft.loadSources, draft.ignorePrivilege], [loadSources, true]);
    }
    assert.deepEqual(await past(await room.attach(t, token, "copy")), before);
  });
}
