import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import test from "node:test";

import { binary, example, execute, isNodeBuild, scratch, steplab } from "../support/steplab.mjs";

const json = async (args) => JSON.parse((await steplab([...args, "--json"])).stdout);

test("asm --json gives cells and symbols, and with status 1 the errors", async () => {
  const cwd = scratch({ "a.mas": "ORG 100\nLoad x\nx, DEC -1", "b.mas": "Halt\n  Lod x" });
  assert.deepEqual(await json(["asm", path.join(cwd, "a.mas")]), {
    isa: "marie",
    entry: 256,
    origin: 256,
    cells: [0x1101, 0xffff],
    blocks: [{ origin: 256, cells: [0x1101, 0xffff] }],
    symbols: { x: 257 },
    diagnostics: [],
  });

  const failed = await steplab(["asm", "b.mas", "--json", "-o", "b.bin"], { cwd });
  assert.equal(failed.status, 1);
  assert.match(failed.stderr, /^b\.mas:2:3: error: .*'Load'\?\n {2}Lod x\n {2}\^~~\n$/);
  assert.equal(JSON.parse(failed.stdout).diagnostics[0].column, 3);
  assert.equal(existsSync(path.join(cwd, "b.bin")), false);
});

test("each ISA's multiply runs the same from every format that asm writes", async () => {
  for (const { id, family, extensions, hasInput } of await json(["isas"])) {
    if (id !== family) continue;
    const source = example(`${family}/multiply${extensions[0]}`);
    const options = ["--isa", id, ...(hasInput ? ["--input", "6 7"] : [])];
    const expected = await json(["run", source, ...options]);
    assert.equal(expected.stop, "halt");
    for (const name of ["out.lst", "out.hex", "out.bin"]) {
      const file = path.join(scratch(), name);
      assert.equal((await steplab(["asm", source, "-o", file])).status, 0);
      assert.deepEqual(await json(["run", file, ...options]), expected, `${id} ${name}`);
    }
  }
});

test("asm says when an image loses the entry, and never writes over its input", async () => {
  const cwd = scratch({ "a.vole": "halt\nhalt" });
  const moved = await steplab(["asm", "a.vole", "--entry", "2", "--format", "hex"], { cwd });
  assert.equal(moved.stdout, "C000\nC000\n");
  assert.match(moved.stderr, /--entry 0x02/);
  assert.equal((await steplab(["asm", "a.vole", "-o", "./a.vole"], { cwd })).status, 2);
  assert.equal(readFileSync(path.join(cwd, "a.vole"), "utf8"), "halt\nhalt");
  assert.equal((await steplab(["asm", "a.vole", "--format", "srec"], { cwd })).status, 2);
  assert.equal((await steplab(["asm", "a.vole", "-o", "no/such"], { cwd })).status, 1);
});

test("the largest inputs end under a cap on memory and processor time", async (t) => {
  // Node reserves gigabytes of address space for any WebAssembly.
  const memoryCap = isNodeBuild() ? "unlimited" : 1_000_000;
  const capped = (file, cwd) =>
    execute(
      "sh",
      ["-c", `ulimit -v ${memoryCap} && ulimit -t 120 && exec "$@"`, "sh", binary, ...file],
      { cwd },
    );
  if (/Sanitizer/.test((await capped(["isas"])).stderr))
    return t.skip("a sanitizer needs more address space");
  const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");
  const cwd = scratch({
    "labels.mlj": lines(65_000, (n) => `l${n}: ldr r0, l${n}`),
    "typos.mlj": lines(65_000, (n) => `label${n}: jmp lable${n}`),
    "signs.toy": lines(120, () => `.byte ${"-".repeat(32_000)}1`),
    "huge.mas": "Halt\n".repeat(1_000_000),
  });
  for (const [file, status, message] of [
    ["labels.mlj", 0, /^$/],
    ["typos.mlj", 1, /more than 500 errors/],
    ["signs.toy", 1, /at most/],
    ["huge.mas", 1, /too large/],
  ]) {
    const result = await capped(["asm", file, "-o", "out.hex"], cwd);
    assert.equal(result.status, status, file);
    assert.match(result.stderr, message);
  }
});
