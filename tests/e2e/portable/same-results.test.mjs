// The build for Node has a loop of its own in the engine, and a `size_t` of 32 bits.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { programs } from "../../bench/continue.mjs";
import { stdioDap } from "../support/dap.mjs";
import { binary, eventually, execute, root, steplab } from "../support/steplab.mjs";
import { needsWasm, portable } from "../support/wasm.mjs";

const builds = [binary, portable];
const startBoth = (t) => builds.map((build) => stdioDap(t, { command: [build, "dap"] }));
const exportOf = async (dap) => (await dap.ask("steplab/export")).base64;

async function launch(dap, args) {
  await dap.open("launch", { ...args, stopOnEntry: true });
  await dap.event("stopped", ({ reason }) => reason === "entry");
  return dap;
}

/** Each build opens the export, and writes it again. */
async function assertOpensEverywhere(t, sourceBase64) {
  for (const dap of startBoth(t)) {
    await dap.open("launch", { program: "a.steplab", sourceBase64 });
    assert.equal(await exportOf(dap), sourceBase64);
    dap.close();
  }
}

test("the released exports open in both builds, to the bit", needsWasm, async (t) => {
  const folder = path.join(root, "tests/released");
  const names = readdirSync(folder).filter((name) => name.endsWith(".steplab"));
  assert.equal(names.length, 5);
  for (const name of names) {
    await assertOpensEverywhere(t, readFileSync(path.join(folder, name), "base64"));
  }
});

test("random programs of every ISA have the same past in both builds", needsWasm, async (t) => {
  let seed = 15;
  const random = (count) => (seed = (seed * 48_271) % 2_147_483_647) % count;
  const isas = JSON.parse((await steplab(["isas", "--json"])).stdout);
  const sessions = startBoth(t);
  const inBoth = async (work) => {
    const [native, node] = await Promise.all(sessions.map(work));
    assert.deepEqual(node, native);
    return native;
  };

  let steps = 0;
  for (const { id, family, hasInput } of isas) {
    // The first word of an LC-3's image is its origin.
    const empty = { program: "a.hex", isa: id, source: "00\n".repeat(family === "lc3" ? 2 : 1) };
    const { isa } = await inBoth(async (dap) => (await launch(dap, empty)).ask("steplab/describe"));
    const least = isa.cell.signed ? -Math.floor(isa.cell.count / 2) : 0;
    for (let round = 0; round < 60; round++) {
      // Memory is filled only in part, so that the pc also reaches cells that nothing has set.
      const set = Object.fromEntries(
        Array.from({ length: 80 }, (_, at) => [`[${at}]`, least + random(isa.cell.count)]),
      );
      const input = hasInput ? Array.from({ length: 200 }, () => 1 + random(99)) : undefined;
      const breakpoints = [{ name: `${random(20)}`, hitCondition: `${1 + random(50)}` }];
      const { step } = await inBoth(async (dap) => {
        await launch(dap, { ...empty, set, input });
        await dap.ask("setFunctionBreakpoints", { breakpoints });
        const stops = dap.events("stopped").length;
        await dap.ask("continue", { threadId: 1 });
        while ((await dap.state()).status === "running");
        await dap.ask("pause", { threadId: 1 });
        await dap.until(() => dap.events("stopped").length > stops);
        await dap.move("stepBack");
        return { ...(await dap.state()), exported: await exportOf(dap) };
      });
      steps += step;
    }
  }
  assert.ok(steps > 10_000, `only ${steps} steps were compared`);
});

test("the benchmark programs, which patch their own code, end alike", needsWasm, async () => {
  for (const { program } of programs) {
    const args = ["run", program, "--set", "rounds=1", "--max-steps", "3000000", "--json"];
    const [native, node] = await Promise.all(builds.map((build) => execute(build, args)));
    assert.match(native.stdout, /"steps":3000000/);
    assert.deepEqual(node, native);
  }
});

test("a history goes on beyond 2^32 steps", needsWasm, async (t) => {
  const target = 2 ** 32 + 12_345;
  const dap = await launch(stdioDap(t, { command: [portable, "dap"] }), {
    program: programs.find(({ name }) => name === "arithmetic.mas").program,
    set: { rounds: 1000 },
  });
  await dap.ask("continue", { threadId: 1 });
  await eventually(async () => (await dap.state()).step > target, "that many steps", 600);
  await dap.move("pause");
  await dap.move("steplab/seek", { step: target + 1 });
  await dap.move("stepBack");
  const { step, registers } = await dap.state();
  assert.equal(step, target);

  const sourceBase64 = await exportOf(dap);
  await assertOpensEverywhere(t, sourceBase64);
  const native = stdioDap(t);
  await native.open("launch", { program: "a.steplab", sourceBase64 });
  await native.move("steplab/seek", { step: 2 ** 32 - 1 });
  await native.move("steplab/seek", { step: target });
  assert.deepEqual((await native.state()).registers, registers);
});
