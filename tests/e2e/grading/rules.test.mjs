import assert from "node:assert/strict";
import { copyFileSync, readFileSync, truncateSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { stdioDap } from "../support/dap.mjs";
import { binary, example, execute, findTool, scratch, steplab } from "../support/steplab.mjs";

const folder = example("exercises/reverse");

async function grade(submission, cwd = folder) {
  const { stdout } = await steplab(["grade", folder, submission, "--format", "json"], { cwd });
  return JSON.parse(stdout)[0];
}

test("the text shows a right solution's steps and size", async () => {
  const { status, stdout } = await steplab(["grade", ".", "solution.mas"], { cwd: folder });
  assert.equal(status, 0);
  assert.match(stdout, /pass {2}three numbers: 26 steps\n/);
  assert.match(stdout, /pass {2}all short lists: at most 41 steps\n {2}The program has 37 cells/);
});

test("a broken rule fails every case, and leads to the instruction that broke it", async (t) => {
  const program = path.join(folder, "wrong/changes-size.mas");
  const { score, cases } = await grade(program);
  assert.equal(score, 0);
  for (const { verdict, message } of cases) {
    assert.equal(verdict, "brokenRule");
    assert.match(message, /keep size as it is/);
  }

  const { launch, cause, line } = cases[0];
  assert.match(readFileSync(program, "utf8").split("\n")[line - 1], /Store +size/);
  const dap = stdioDap(t);
  await dap.launchStopped({ program, ...launch });
  await dap.ask("evaluate", { expression: `goto ${cause.step}`, context: "repl" });
  const { threadId } = await dap.event("stopped");
  const { stackFrames } = await dap.ask("stackTrace", { threadId });
  assert.equal(stackFrames[0].line, line);
  assert.equal(stackFrames[0].name, "reverse");
});

test("an image is measured and judged like its source", async () => {
  const cwd = scratch({
    "exercise.toml": "isa = 'marie'\n[rules]\nforbid = ['LoadImmi']\n[[case]]",
    "a.mas": "ORG 100\nLoadImmi 5\nHalt\nDEC 1\n",
  });
  await steplab(["asm", "a.mas", "-o", "a.bin"], { cwd });
  copyFileSync(path.join(cwd, "a.bin"), path.join(cwd, "whole.bin"));
  truncateSync(path.join(cwd, "whole.bin"), 2 * 4096);
  const { stdout } = await steplab(
    ["grade", ".", "a.mas", "a.bin", "whole.bin", "--format", "json"],
    { cwd },
  );
  assert.deepEqual(
    JSON.parse(stdout).map(({ cells, cases }) => [cells, cases[0].verdict]),
    [
      [3, "brokenRule"],
      [3, "brokenRule"],
      [3, "brokenRule"],
    ],
  );
});

test("a failed call's command repeats it in gdb", { skip: !findTool("gdb") }, async () => {
  const { command, message } = (await grade("wrong/overwrites.mas")).cases.at(-1);
  assert.match(message, /^Calling reverse with size = 2 and list = \[0, 1, 0, 0\]: /);
  assert.match(message, /expected list\[1\] to be 0, but it was 1\./);
  const env = { ...process.env, PATH: `${path.dirname(binary)}:${process.env.PATH}` };
  const session = `${command} -- -batch -ex continue -ex 'print/d *(short *)&list@4'`;
  const gdb = await execute("bash", ["-c", session], { cwd: folder, env });
  assert.match(gdb.stdout, /^\$1 = \{1, 1, 0, 0\}$/m, gdb.stderr);
});

test("--call says what it cannot call", async () => {
  const cwd = scratch({ "a.mas": "Halt\n", "a.lmc": "twice HLT\n" });
  const run = (program) => steplab(["run", program, "--call", "twice"], { cwd });
  assert.match((await run("a.mas")).stderr, /there is no label 'twice' to call/);
  assert.match((await run("a.lmc")).stderr, /has no instruction that calls a subroutine/);
});
