// `steplab gdb`, and what its plug-in adds.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { anyGdb, steplabGdb, testEachGdb } from "../support/gdb.mjs";
import * as support from "../support/steplab.mjs";
import { needsTerminal, startTerminal } from "../support/terminal.mjs";
import { isas, lineOf, multiplyOn, sourceFile } from "./programs.mjs";

const { binary, example, root, scratch, steplab } = support;

for (const isa of isas) {
  testEachGdb(`${isa.id}: mnemonics, registers and cells are the guest's`, async (t, gdb) => {
    const { file, args } = multiplyOn(isa);
    const g = await steplabGdb(t, args, { gdb: gdb.path });
    const loop = readFileSync(file, "utf8").split("\n")[lineOf(file, /^loop\b/) - 1];
    const mnemonic = loop.split(/\s+/)[1];
    await g.run("break loop", "continue");
    await g.expect("x/i $pc", new RegExp(`:\\t${mnemonic} `));
    await g.expect("disassemble", new RegExp(`^=> .*\\t${mnemonic} `, "m"));

    const { registers } = JSON.parse((await steplab(["run", ...args, "--json"])).stdout);
    const listed = (await g.run("info registers")).match(/^\w+/gm);
    assert.deepEqual(listed.sort(), Object.keys(registers).sort());
    assert.equal(await g.print("factor"), "6");
    assert.equal(await g.print("/x count + factor"), "0xd");
    await g.expect("cells factor 2", /^[0-9A-F]+: 0+6 0+7\n$/);
  });
}

testEachGdb("gdb is fresh after monitor goto, and keeps its frame otherwise", async (t, gdb) => {
  const g = await steplabGdb(t, [example("marie/subroutine.mas")], { gdb: gdb.path });
  await g.run("watch product");
  assert.doesNotMatch(await g.expect("monitor goto 20", /Add +factor/), /stale/);
  await g.run("up", "monitor steps", "info registers", "cells");
  await g.expect("frame", /^#1 .* square/);
  await g.expect("continue", /Old value = 3\nNew value = 6/);
  await g.expect("info registers eip", /^eip +0x/);
  await g.expect("cells nowhere", /nowhere/);
});

testEachGdb("an image shows its listing, and leaves no file behind", async (t, gdb) => {
  const TMPDIR = scratch();
  const args = [example("toy8/add.binary"), "--set", "[1]=250", "--set", "[3]=4"];
  const g = await steplabGdb(t, args, { gdb: gdb.path, env: { TMPDIR } });
  await g.expect("list", /add r0, r1/);
  await g.run("continue");
  assert.equal(await g.print("mem[0xa0]"), "254");
  assert.equal(await g.quit(), 0);
  assert.deepEqual(readdirSync(TMPDIR), []);
});

testEachGdb("odd names, encodings and input reach gdb as they are", async (t, gdb) => {
  const source = "\ufeff/ io: char\r\nagain, Input\r\nOutput / año\r\nJump again\r\n";
  const file = sourceFile("it's $(a) año.mas", Buffer.from(source, "utf16le"));
  const input = `'"$HOME \`x\`;\\\n-é`;
  const options = { gdb: gdb.path, env: { LC_ALL: "C.UTF-8" } };
  const g = await steplabGdb(t, [file, "--input", input], options);
  await g.expect("list", /^3\tOutput \/ año$/m);
  await g.run("monitor goto 1000");
  assert.equal(await g.run("monitor output"), `${input}\n`);
});

test("steplab gdb says what is wrong before it starts gdb", async (t) => {
  const program = example("marie/buggy.mas");
  const daemon = await support.startDaemon(t);
  const onlyNode = scratch();
  symlinkSync(process.execPath, path.join(onlyNode, "node"));
  for (const [args, env, status, cause] of [
    [[sourceFile("typo.mas", "Lod x\n")], {}, 1, /typo.mas:1:1: error/],
    [["missing.mas"], {}, 1, /missing.mas/],
    [[program], { STEPLAB_GDB: "/no/such/gdb" }, 1, /cannot start \/no\/such\/gdb/],
    [[program], { STEPLAB_GDB: `${program}/gdb` }, 1, /^steplab: error: .*Not a directory\n$/],
    [[program], { STEPLAB_GDB: "", PATH: onlyNode }, 1, /install gdb-multiarch/],
    [
      [`${daemon.url}/machines/nothing`],
      {},
      1,
      support.isNodeBuild() ? /needs the daemon/ : /machine/,
    ],
    [[daemon.url, "--input", "1"], {}, 2, /already has its program/],
  ]) {
    const result = await steplab(["gdb", ...args], { env: { ...process.env, ...env } });
    assert.match(result.stderr, cause);
    assert.equal(result.status, status);
  }
});

test("the manual's transcripts are what gdb says", { skip: !anyGdb }, async (t) => {
  const manual = readFileSync(path.join(root, "docs/gdb.md"), "utf8");
  const transcripts = [...manual.matchAll(/^```text\n\$ steplab gdb (.*)\n([^]*?)^```/gm)];
  assert.ok(transcripts.length > 0);
  const words = (text) => text.replace(/\s+/g, " ").trim();
  for (const [, program, transcript] of transcripts) {
    const g = await steplabGdb(t, [program], { cwd: root });
    for (const [, command] of transcript.matchAll(/^\(gdb\) (.*)/gm)) await g.run(command);
    assert.equal(words(g.transcript), words(`${transcript}(gdb)`));
  }
});

testEachGdb("the TUI shows source, mnemonics and the machine", async (t, gdb) => {
  if (needsTerminal.skip) return t.skip(needsTerminal.skip);
  const env = { ...process.env, STEPLAB_GDB: gdb.path, DEBUGINFOD_URLS: "" };
  const command = [binary, "gdb", example("marie/buggy.mas"), "--", "-nx"];
  const { type, shows } = await startTerminal(t, command, { env });
  await shows(/^\(gdb\)/m);
  await type("layout split");
  await shows(/> +6 +Load +first/, /> *0x200 <main> +Load first/);
  await type("layout machine");
  await shows(/Step 0 of 0/);
  await type("monitor goto 3");
  await shows(/Step 3 of 3/, /pc +0x103/, /A000>E/, /> +10 +StoreI/);
  await type("layout src");
  await shows(/^(?![^]*Step 3 of 3\.[─-])/);
  await type("layout regs");
  await shows(/Step 3 of 3\.[^\n]*\n.pc +0x103/, /^.ac +0x0000/m);
});
