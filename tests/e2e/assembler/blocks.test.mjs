import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import test from "node:test";

import { scratch, steplab } from "../support/steplab.mjs";

const twoBlocks = `.ORIG x3000
      LD R0, WHERE
      PUTS
      HALT
WHERE .FILL TEXT
.END
.ORIG x3006
TEXT  .STRINGZ "ok"
.END
`;

test("asm --json has the program's own blocks, and nothing of the system", async () => {
  const cwd = scratch({ "a.asm": twoBlocks });
  assert.deepEqual(JSON.parse((await steplab(["asm", "a.asm", "--json"], { cwd })).stdout), {
    isa: "lc3",
    entry: 0x3000,
    origin: 0x3000,
    cells: [0x2002, 0xf022, 0xf025, 0x3006, 0, 0, 111, 107, 0],
    blocks: [
      { origin: 0x3000, cells: [0x2002, 0xf022, 0xf025, 0x3006] },
      { origin: 0x3006, cells: [111, 107, 0] },
    ],
    symbols: { WHERE: 0x3003, TEXT: 0x3006 },
    diagnostics: [],
  });
});

test("asm writes a classic image for each block, and says how to run them", async () => {
  for (const [extension, second] of [
    ["obj", "\x30\x06\0o\0k\0\0"],
    ["hex", "3006\n006F\n006B\n0000\n"],
    ["bin", "0011000000000110\n0000000001101111\n0000000001101011\n0000000000000000\n"],
  ]) {
    const cwd = scratch({ "a.asm": twoBlocks });
    const written = await steplab(["asm", "a.asm", "-o", `a.${extension}`], { cwd });
    assert.equal(written.status, 0);
    assert.equal(readFileSync(path.join(cwd, `a-x3006.${extension}`), "latin1"), second);
    const advised = /run (\S+) with (.*)/.exec(written.stderr);
    const run = await steplab(["run", advised[1], ...advised[2].split(" "), "--json"], { cwd });
    assert.match(JSON.parse(run.stdout).text, /^ok\n\n--- Halting/, extension);
  }
});

test("an object file has its labels beside it, and they come back in its listing", async () => {
  const cwd = scratch({ "a.asm": twoBlocks });
  await steplab(["asm", "a.asm", "-o", "a.obj"], { cwd });
  assert.deepEqual(readdirSync(cwd).sort(), [
    "a-x3006.obj",
    "a-x3006.sym",
    "a.asm",
    "a.obj",
    "a.sym",
  ]);
  assert.match(readFileSync(path.join(cwd, "a.sym"), "utf8"), /^\/\/\tWHERE +3003$/m);
  assert.match((await steplab(["asm", "a.obj"], { cwd })).stdout, /LD R0, WHERE/);
});

test("a symbol file is written beside an object file, and kept up to date beside any image", async () => {
  const cwd = scratch({ "a.asm": ".ORIG x3000\nHALT\nV .FILL 1\n.END\n", "a.sym": "stale" });
  await steplab(["asm", "a.asm", "-o", "a.hex"], { cwd });
  assert.match(readFileSync(path.join(cwd, "a.sym"), "utf8"), /V +3001/);
  await steplab(["asm", "a.asm", "-o", "b.hex"], { cwd });
  await steplab(["asm", "a.asm", "--format", "obj", "-o", "c"], { cwd });
  assert.deepEqual(readdirSync(cwd).sort(), ["a.asm", "a.hex", "a.sym", "b.hex", "c"]);
});

test("several blocks cannot go to standard output as one image", async () => {
  const refused = await steplab(["asm", "a.asm", "--format", "hex"], {
    cwd: scratch({ "a.asm": twoBlocks }),
  });
  assert.deepEqual([refused.status, refused.stdout], [1, ""]);
  assert.match(refused.stderr, /2 blocks.*give -o/);
});
