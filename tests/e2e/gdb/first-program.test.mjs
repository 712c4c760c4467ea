// Edit and run again, and the mistakes that gdb's byte addresses invite.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";

import { doubling, saved } from "../dap/programs.mjs";
import { startGdb, steplabGdb, testEachGdb } from "../support/gdb.mjs";
import { binary, eventually, example } from "../support/steplab.mjs";

const tripling = `/ triples\n${doubling.replace("Add x", "Add x\nAdd x")}`;

async function runToOutput(gdb) {
  await gdb.run("break 4");
  gdb.type("continue");
  await gdb.waitFor("waiting for input: type a decimal number.");
  await gdb.expect("7", /Breakpoint 1, /);
}

testEachGdb("run after an edit runs the new text, with its breakpoints", async (t, { path }) => {
  const program = saved(doubling);
  const gdb = await steplabGdb(t, [program], { gdb: path });
  await runToOutput(gdb);

  writeFileSync(program, "Lode x\n");
  await gdb.expect("run", /program\.mas:1:1: error/, /has been edited/);
  assert.equal(await gdb.print("x"), "7");

  writeFileSync(program, tripling);
  await gdb.run("condition 1 x == 7");
  await gdb.expect("run", /same input again: '7'/, /Breakpoint \d, .*program\.mas:6\n6\s+Output/);
  await gdb.expect("info breakpoints", /stop only if x == 7/);
  await gdb.expect("continue", /^21$/m);
  await gdb.expect("continue", /exited normally/);

  writeFileSync(program, doubling);
  await gdb.expect("reload", /program\.mas:4\n4\s+Output/);
  await gdb.expect("continue", /^14$/m);
  await gdb.run("continue");
  gdb.type("run");
  await gdb.waitFor("waiting for input");
  await gdb.expect("7", /Breakpoint/);
  assert.doesNotMatch(gdb.transcript, /disappeared|Python/);
});

testEachGdb("the first run asks nothing, and displays outlast an edit", async (t, { path }) => {
  const program = saved(`${doubling}spare, DEC 1\n`);
  const gdb = await steplabGdb(t, [program, "--input", "17"], { gdb: path });
  await gdb.run("set confirm on", "break 4", "display/x x", "display spare");
  await gdb.run("display $ac", "disable display 3");
  await gdb.expect("run", /Breakpoint 1, /, /\/x x = 0x11/, /spare = 1/);

  writeFileSync(program, tripling);
  await gdb.expect("run", /Display 5 has ended/, /Breakpoint 2, /, /\/x x = 0x11/);
  assert.doesNotMatch(gdb.transcript, /started already/);
  await gdb.expect("info display", /^8: +n +\$ac$/m);
  await gdb.run("monitor reload", "set var x = 9");
  await gdb.expect("run", /started already/);
});

testEachGdb(
  "the user's hook, conditions and new line numbers are left alone",
  async (t, { path }) => {
    const program = saved("Clear\nStore x\nafter, Output\nHalt\nx, DEC 1\n");
    const hook = saved("define hook-run\necho my hook\\n\nend\n", "hook.gdb");
    const gdb = await steplabGdb(t, [program], { gdb: path, gdbArguments: ["-ix", hook] });
    await gdb.run("watch x if $pc == after");
    await gdb.expect("continue", /New value = 0/);

    writeFileSync(program, `\n\n${readFileSync(program)}`);
    await gdb.run("delete 1", "break 4");
    await gdb.expect("run", /my hook/, /Breakpoint 2, .*:4\n4\s+Store/);
  },
);

testEachGdb("a gdb without the plug-in is warned, and runs the new text", async (t, { path }) => {
  const program = saved(doubling);
  const gdb = await startGdb(t, { gdb: path });
  await gdb.run("set confirm off", `target extended-remote | ${binary} gdb --stdio ${program}`);
  await runToOutput(gdb);

  writeFileSync(program, "Lode x\n");
  await gdb.expect("run", /program\.mas:1:1: error/, /old run stays/);
  assert.equal(await gdb.step(), 3);
  writeFileSync(program, doubling.replace("Add x", "Subt x"));
  await gdb.expect("continue", /has been edited/, /^14$/m);
  await gdb.expect("run", /Breakpoint 1, /);
  await gdb.expect("continue", /^0$/m);
});

testEachGdb("a cell's address where gdb counts bytes is noticed", async (t, { path }) => {
  const gdb = await steplabGdb(t, [example("marie/buggy.mas")], { gdb: path });
  const advice = await gdb.expect("break *0x104", /type `break \*0x208` or `break 11`/);
  assert.doesNotMatch(advice, /print mem/);
  assert.doesNotMatch(await gdb.run("break *0x208"), /counts bytes/);
  await gdb.expect("continue", /Breakpoint 2, .*:11\n/);
  await gdb.expect("print *pointer", /`print mem\[pointer\]`/);
  await gdb.expect("x 0x104", /`print mem\[0x104\]`/);
  for (const sound of [
    "print mem[pointer]",
    "print scores",
    "x/3i $pc",
    "bt",
    "print mem[0x82]@8",
  ]) {
    assert.doesNotMatch(await gdb.run(sound), /counts bytes/, sound);
  }
});

testEachGdb("a label of code or of a return cell can be watched", async (t, { path }) => {
  const gdb = await steplabGdb(t, [example("marie/subroutine.mas")], { gdb: path });
  await gdb.run("watch square");
  await gdb.expect("continue", /Old value = 0\nNew value = 258\n/);
  await gdb.run("delete 1", "watch -l count if count == 2");
  await gdb.expect("continue", /New value = 2\n/);

  const patching = saved("Load halt\nStore loop\nloop, Clear\nhalt, Halt\n");
  const second = await steplabGdb(t, [patching], { gdb: path });
  await second.run("watch loop");
  await second.expect("continue", /New value = 28672\n/);
});

testEachGdb("an IDE's commands are not taken for the program's input", async (t, { path }) => {
  const child = spawn(path, ["-nx", "--interpreter=mi"], {
    env: { ...process.env, DEBUGINFOD_URLS: "" },
  });
  t.after(() => child.kill("SIGKILL"));
  let heard = "";
  child.stdout.on("data", (text) => (heard += text));
  const ask = (command, pattern) => {
    heard = "";
    child.stdin.write(`${command}\n`);
    return eventually(() => pattern.test(heard), { toString: () => `${pattern} in ${heard}` });
  };

  const program = saved(readFileSync(example("marie/multiply.mas")));
  await ask("-gdb-set mi-async on", /\^done/);
  await ask(`-target-select remote | ${binary} gdb --stdio ${program}`, /\^connected/);
  await ask("-exec-continue", /monitor input TEXT[^]*\*stopped/);
  await ask("-stack-info-frame", /\^done.*line="5"/);
  await ask('-interpreter-exec console "monitor input 6 7"', /\^done/);
  await ask("-exec-continue", /42[^]*\*stopped/);
  await ask("-gdb-exit", /\^exit/);
});
