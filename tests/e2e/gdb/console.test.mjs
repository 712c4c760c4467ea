// gdb's `monitor` and an editor's debug console are one language.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { stdioDap, tcpDap } from "../support/dap.mjs";
import { attachGdb, steplabGdb, testEachGdb } from "../support/gdb.mjs";
import { example, scratch, startDaemon, steplab } from "../support/steplab.mjs";

const buggy = example("marie/buggy.mas");

/** Each line, and what its answer must say. */
const script = [
  ["help", /^who-wrote PLACE +Find/m],
  ["steps", /^Step 0 of 0\.$/],
  ["goto 12", /^Step 12 of 12\.$/],
  ["bookmark second-round", /^Saved bookmark second-round at step 12, line 9\.$/],
  ["goto 1000", /^The program has halted\.\nStep 54 of 54\.$/],
  ["output", /^0$/],
  ["who-wrote scores[2]", /in step 24 by line 10: it was 17 and became 0\.\n`goto 23` goes/],
  ["who-wrote balance", /it was 100 and became 0/],
  ["who-wrote *pointer", /^Nothing has written \[0x118\]/],
  ["why balance", /^balance is 0 because line 10 stored ac \(0\) in balance, with the address/],
  ["why output", /^Output 1 is 0 because line 21 printed balance \(0\)\./],
  ["why output 2", /^error: the program has printed only values 1 to 1/],
  ["why here", /because line 17 tested ac \(-1\), and skipped to line 20/],
  ["writes count", /^count was written 5 times\.\n +step 10 +line 16 +4 → 3\n/],
  ["visits loop", /line 9 ran 5 times\.\nThe program is there at steps 2, 12, 22, 32, 42\.$/],
  ["visits", /^ +4 +line 18 +Jump loop$/m],
  ["trace count --rows 16 --radix 10 --format csv", /^40,16,Store count,0\n50,16,Store count,-1$/m],
  ["trace --radix 7", /^error: the radix is 10, 16 or 2/],
  ["bookmark last", /at step 54/],
  ["reverse-step", /^Step 53 of 54\.$/],
  ["goto start", /^Step 0 of 54\.$/],
  ["goto second-round", /^Step 12 of 54\.$/],
  ["bookmark", /^second-round +step 12\nlast +step 54$/],
  ["scores", /^0 9 17 5$/],
  ["print count + 1", /^4$/],
  ["memory scores[1] 2", /^114: 0009 0011$/],
  ["memory scores+1 1", /^114: 0009$/],
  ["memory scores + 1", /^error: .*give WHERE as one word/],
  ["memory &count 1", /^111: 0003$/],
  ["disassemble pc 1", /^=> +102 +A000 +loop: +Clear$/],
  ["*pointer = count * 2", /^6 \(0x0006\)$/],
  ["set scores[3] = -1", /^$/],
  ["set loop=0xA001", /^$/],
  ["scores", /^0 6 17 -1$/],
  ["bookmark", /^second-round +step 12$/],
  ["goto last", /^error: there is no bookmark 'last'/],
  ["bookmark 5", /^error: `goto` takes '5' for a step/],
  ["bookmark begin", /^error: `goto` takes 'begin' for a step/],
  ["delete-bookmark", /^error: give a bookmark's name$/],
  ["delete-bookmark second-round", /^Deleted/],
  ["input 3 4", /^Values of input waiting: 2\.$/],
  ["hazards overflow on", /^overflow +on/m],
  ["set count=70000", /^error: count: /],
  ["who-wrot count", /^error: .*try `who-wrote`$/],
  ["who_wrote count", /^error: .*try `who-wrote`$/],
  ["goto-bookmark last", /^error: .*try `goto`$/],
  ["print/x count", /^error: .*try `print`$/],
  ["step", /^error: .*try `help`$/],
  ["RESET 3", /^error: `reset` takes nothing after it$/],
  ["reset", /^Step 0 of 0\.$/],
];

/** The answer to a move is printed when the machine has arrived. */
async function answerOf(dap, line) {
  try {
    const result = await dap.type(line);
    if (!/^(goto|reverse-)/.test(line)) return result;
    const { output } = await dap.event("output", (each) => /^Step \d+ of/m.test(each.output));
    return output.trimEnd();
  } catch (error) {
    return `error: ${error.message.replace(/^evaluate\S*: /, "")}`;
  }
}

testEachGdb("one script of console lines has the same answers in gdb and DAP", async (t, gdb) => {
  const g = await steplabGdb(t, [buggy], { gdb: gdb.path });
  const dap = stdioDap(t);
  await dap.launchStopped({ program: buggy });
  for (const [line, expected] of script) {
    // After a move the plug-in also shows the new line. DAP prints the loss of steps as output.
    const inGdb = (await g.run(`monitor ${line}`))
      .replaceAll("monitor ", "")
      .replace(/^#0 .*\n.*\n/m, "")
      .replace(/^The past has changed.*\n/m, "")
      .trimEnd();
    assert.match(inGdb, expected, line);
    assert.equal(await answerOf(dap, line), inGdb, line);
  }
});

testEachGdb("[label] keeps each of its meanings, and the answer says which", async (t, gdb) => {
  const g = await steplabGdb(t, [buggy], { gdb: gdb.path });
  await g.run("monitor goto 1000");
  await g.expect("monitor set [pointer]=7", /the cell at 0x110, .* Write `pointer` /);
  await g.expect("monitor set [scores+1]=8", /the cell at 0x114, .* Write `\[0x114\]` /);
  await g.expect("monitor [pointer]", /^7 .*\n.*the cell at 0x110, .* Write `pointer` /);
  assert.equal(await g.print("pointer"), "7");
  assert.equal(await g.print("scores[1]"), "8");
  await g.expect("monitor set [scores+4000]=8", /outside memory/);

  const dap = stdioDap(t);
  await dap.launchStopped({ program: buggy });
  await answerOf(dap, "goto 1000");
  assert.match(await dap.type("[pointer] = 7"), /^7 .*\n.*cell at 0x118, .* Write `\*pointer` /);
  assert.match(await dap.type("who-wrote [pointer + 1]"), /0x119, .* Write `\*\(pointer \+ 1\)` /);
  assert.deepEqual([await dap.number("[0x118]"), await dap.number("pointer")], [7, 0x118]);
  assert.match(await dap.type("monitor set [pointer]=-1"), /the cell at 0x110/);
  await assert.rejects(dap.type("[pointer] = 7"), /there is no cell -1/);
  assert.equal(await dap.type("[loop] = 1"), "1 (0x0001)");
});

testEachGdb("gdb's own bookmarks and record goto are the console's", async (t, gdb) => {
  const g = await steplabGdb(t, [buggy], { gdb: gdb.path });
  await g.expect("record goto 2", /^9\tloop, +Clear/m, /Step 2 of 2/);
  await g.expect("bookmark", /^Saved bookmark 1 at step 2, line 9\./);
  await g.run("stepi 3", "bookmark", "stepi", "bookmark mine");
  await g.expect("info bookmarks", /^1 {5}step 2\n2 {5}step 5\nmine {2}step 6\n$/);
  await g.expect("info bookmarks 2-9", /^2 +step 5\n$/);
  for (const [command, step] of [
    ["goto-bookmark 2", 5],
    ["goto-bookmark begin", 0],
    ["goto-bookmark mine", 6],
    ["goto-bookmark 1", 2],
    ["record goto end", 6],
    ["record goto start", 0],
  ]) {
    await g.run(command);
    assert.equal(await g.step(), step, command);
  }
  assert.equal(await g.print("pointer"), "0");
  await g.expect("goto-bookmark 9", /no bookmark 9\./);
  await g.expect("delete bookmark 2 nope", /no bookmark nope\./);
  await g.run("delete bookmark 0-1");
  await g.expect("info bookmarks", /^2 +step 5\nmine +step 6\n$/);
  await g.run("delete bookmark");
  await g.expect("info bookmarks", /no bookmarks/);
});

testEachGdb("a bookmark belongs to the machine, and goes with its export", async (t, gdb) => {
  const daemon = await startDaemon(t);
  const dap = await tcpDap(t, daemon);
  await dap.launchStopped({ program: buggy });
  await answerOf(dap, "goto 7");
  await dap.type("bookmark año");
  await answerOf(dap, "goto 20");
  const g = await attachGdb(t, daemon.port, { gdb: gdb.path });
  await g.expect("monitor goto año", /^Step 7 of 20\./);

  const program = path.join(scratch(), "marked.steplab");
  writeFileSync(program, Buffer.from((await dap.ask("steplab/export")).base64, "base64"));
  const copy = stdioDap(t);
  await copy.open("launch", { program, stopOnEntry: true });
  assert.equal(await copy.type("bookmark"), "año  step 7");
});

testEachGdb("monitor says when steps are lost, and why there is no value", async (t, gdb) => {
  const g = await steplabGdb(t, [buggy], { gdb: gdb.path });
  await g.run("monitor goto 30", "monitor goto 20");
  await g.expect("monitor count = 1", /the steps after 20 are gone/);
  assert.doesNotMatch(await g.run("monitor count = 2"), /gone/);
  await g.run("monitor goto 10");
  await g.expect("monitor input 3", /the steps after 10 are gone/);
  await g.run("continue", "continue");
  await g.expect("monitor count", /the program has ended/);
});

testEachGdb("a login outside a lab fails, and the session goes on", async (t, gdb) => {
  const g = await steplabGdb(t, [buggy], { gdb: gdb.path });
  await g.expect("monitor login x", /^error: this session is in no lab/);
  await g.expect("monitor machines", /buggy/);
  assert.doesNotMatch(await g.run("monitor reload"), /error/);
});

test("an editor still passes over words after its first commands", async (t) => {
  const dap = stdioDap(t);
  await dap.launchStopped({ program: buggy });
  await answerOf(dap, "goto 5");
  assert.equal(await answerOf(dap, "reverse-step 2"), "Step 4 of 5.");
  assert.equal(await dap.type("steps now"), "Step 4 of 5.");
});

test("a label hides a command in an editor, and `monitor` gets past it", async (t) => {
  const program = path.join(scratch({ "a.mas": "Halt\nmemory, DEC 4\nset, DEC 5\n" }), "a.mas");
  const dap = stdioDap(t);
  await dap.launchStopped({ program });
  assert.equal(await dap.type("set = memory + 2"), "6 (0x0006)");
  assert.equal(await dap.type("monitor memory set 1"), "002: 0006");
  assert.match(await dap.type("machines"), /^\* +1 +a /m);
  await assert.rejects(dap.type("login secret"), /only gdb/);
});

test("steplab run follows an exported edit, as the debugger does", async (t) => {
  const source = "loop, Load flag\nSkipcond 800\nJump loop\nHalt\nflag, DEC 0\n";
  const folder = scratch({ "wait.mas": source });
  const dap = stdioDap(t);
  await dap.launchStopped({ program: path.join(folder, "wait.mas") });
  await answerOf(dap, "goto 3000");
  await dap.type("flag = 1");
  await answerOf(dap, "goto 0");
  const exported = path.join(folder, "wait.steplab");
  writeFileSync(exported, Buffer.from((await dap.ask("steplab/export")).base64, "base64"));

  const { stop, steps } = JSON.parse((await steplab(["run", "--json", exported])).stdout);
  assert.deepEqual([stop, steps], ["halt", 3003]);
});
