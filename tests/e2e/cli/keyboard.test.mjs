// `steplab run` on a machine with a keyboard. `scripts/test node` runs these under Node too.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { eventually, scratch, steplab } from "../support/steplab.mjs";
import { needsTerminal } from "../support/terminal.mjs";
import { block, brackets, busy, startShell } from "./keyboard.mjs";

const isAsleep = (pid) => /^State:\s+S/m.test(readFileSync(`/proc/${pid}/status`, "utf8"));

test("each key arrives alone and unechoed, and output can only draw", needsTerminal, async (t) => {
  const shell = await startShell(t, { "keys.asm": brackets });
  const pid = await shell.run("keys.asm");
  await eventually(() => isAsleep(pid));
  await shell.press("a", "b");
  await shell.shows(/^ready\[a\]\[b\]$/m);
  await shell.press("Enter");
  await shell.shows(/\[b\]\[\n\]/);
  assert.ok((await shell.styled()).includes("[31mready"));
  assert.equal(await shell.format("#{cursor_flag}"), "0");
  assert.notEqual(await shell.format("#{pane_title}"), "stolen");
  await shell.press("q");
  await shell.shows(/Halting/);
  await shell.assertRestored();
});

test("a program that reads no keys leaves the terminal's mode alone", needsTerminal, async (t) => {
  const printer = block('AGAIN LEA R0, TEXT\nPUTS\nADD R2, R2, #1\nBR AGAIN\nTEXT .STRINGZ "x\\n"');
  const shell = await startShell(t, { "print.asm": printer });
  // The reader stands for a pager, which looks at the mode that it must put back.
  const reader = "head -n 200000 > /dev/null; stty -a < /dev/tty | grep -o '.icanon'";
  await shell.type(`"$STEPLAB" run print.asm --max-steps 99999999 | (${reader})`);
  await shell.shows(/^ icanon$/m);
});

test("a run notes the mistakes that it gets past", async () => {
  const cwd = scratch({
    "ld.asm": block('LD R0, TEXT\nPUTS\nHALT\nTEXT .STRINGZ "a"'),
    "trap.asm": block("TRAP 25"),
    "line.asm": block("AGAIN GETC\nADD R0, R0, #-10\nBRnp AGAIN\nHALT"),
  });
  const stderrOf = async (...args) => (await steplab(["run", ...args], { cwd })).stderr;
  assert.match(await stderrOf("ld.asm"), /ld.asm: note: `PUTS` at line 3 finds no string/);
  assert.match(
    await stderrOf("trap.asm"),
    /25 is decimal; did you mean x25\?[^]*note: `TRAP x19` at line 2/,
  );
  assert.match(await stderrOf("line.asm", "--input", "abc"), /--input adds no Enter/);
});

test("Ctrl-C, Ctrl-Z and a signal all give the terminal back", needsTerminal, async (t) => {
  const shell = await startShell(t, { "keys.asm": brackets });
  const play = async () => {
    const pid = await shell.run("keys.asm");
    await shell.press("a");
    await shell.shows(/\[a\]/);
    return pid;
  };
  await play();
  await shell.press("C-z");
  await shell.shows(/Stopped/);
  await shell.assertRestored();
  await shell.type("fg");
  await eventually(shell.takesSingleKeys);
  await shell.press("b");
  await shell.shows(/^\[b\]$/m);
  await shell.press("C-c");
  await shell.assertRestored();

  process.kill(await play(), "SIGTERM");
  await shell.assertRestored();
});

test("keys reach a program that never waits", needsTerminal, async (t) => {
  const shell = await startShell(t, { "busy.asm": busy });
  await shell.run("busy.asm --ignore-privilege");
  await shell.press("a", "b");
  await shell.shows(/^readyaabb$/m);
  await shell.press("C-c");
  await shell.assertRestored();
});

test(
  "the echo is off before a program that never waits shows its prompt",
  needsTerminal,
  async (t) => {
    const shell = await startShell(t, { "busy.asm": busy });
    const reader = "head -c 1 > /dev/null; stty -a < /dev/tty | grep -o '.icanon'";
    await shell.type(`"$STEPLAB" run busy.asm --ignore-privilege | (${reader})`);
    await shell.shows(/^-icanon$/m);
    await shell.press("C-c");
    await shell.assertRestored();
  },
);

test("a pipe gives the very run that --input gives, and gets the output unchanged", async () => {
  const cwd = scratch({ "keys.asm": brackets });
  const run = (args, input) => steplab(["run", "keys.asm", ...args], { cwd, input });
  for (const keys of ["ab\nc\nq", "ab\nc\n"]) {
    assert.deepEqual(await run(["--json"], keys), await run(["--json", "--input", keys]));
  }
  const starved = await run([], "a");
  assert.ok(starved.stdout.startsWith("\x1b]2;stolen"));
  assert.match(starved.stderr, /line 4 wants input/);
  assert.equal(starved.status, 3);
});

test("an access violation names the line and the way round it", async () => {
  const cwd = scratch({
    "peek.asm": block("LDI R1, KBSR\nHALT\nKBSR .FILL xFE00"),
    "bad.asm": block(".FILL xD000"),
  });
  const refused = await steplab(["run", "peek.asm"], { cwd });
  assert.match(refused.stderr, /fault: .*line 2.*--ignore-privilege/);
  assert.equal(refused.status, 3);
  assert.equal((await steplab(["run", "peek.asm", "--ignore-privilege"], { cwd })).status, 0);
  const illegal = await steplab(["run", "bad.asm"], { cwd });
  assert.match(illegal.stderr, /fault: .*line 2/);
  assert.doesNotMatch(illegal.stderr, /--ignore-privilege/);
});

test("--load takes source and images, and their mistakes are their own", async () => {
  const cwd = scratch({
    "main.asm": block("LDI R1, A\nLDI R2, B\nHALT\nA .FILL x4000\nB .FILL x5000"),
    "one.asm": block("ONE .FILL 7", "x4000"),
    "two.obj": Buffer.from([0x50, 0x00, 0x00, 0x09]),
    "two.sym": "// Symbol table\n//\tTWO  5000\n",
    "bad.asm": block("ADD R9", "x4000"),
  });
  const run = (...args) => steplab(["run", "main.asm", ...args], { cwd });
  const both = ["--load", "one.asm", "--load", "two.obj"];
  assert.match((await run(...both)).stderr, / r1=7 .* r2=9 /);
  assert.match((await run(...both, "--set", "TWO=3")).stderr, / r2=3 /);
  for (const [file, cause] of [
    ["bad.asm", /^bad\.asm:2:\d+: error: .*\nADD R9\n/],
    ["absent.asm", /cannot read absent\.asm/],
  ]) {
    const { status, stderr } = await run("--load", file);
    assert.match(stderr, cause);
    assert.equal(status, 1);
  }
});
