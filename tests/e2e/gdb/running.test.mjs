import assert from "node:assert/strict";

import { attachGdb, testEachGdb } from "../support/gdb.mjs";
import { eventually, example, startDaemon } from "../support/steplab.mjs";
import { debug, sourceFile, spinner } from "./programs.mjs";

testEachGdb("input is typed in gdb, where Ctrl-C also ends the wait for it", async (t, gdb) => {
  const g = await debug(t, gdb, [example("marie/multiply.mas")]);
  g.type("continue");
  await g.waitFor("Continuing.");
  g.type("six");
  await g.waitFor("Type it again.");
  assert.match(await g.interruptInput(), /SIGINT[^]*Input/);

  await g.run("monitor input 6");
  g.type("continue");
  await g.waitFor("Continuing.");
  g.type("7");
  assert.match(await g.prompt(), /^42\nThe program halted/m);
});

testEachGdb("text output appears in gdb", async (t, gdb) => {
  for (const name of ["marie/hello.mas", "vole/hello.vole"]) {
    const g = await debug(t, gdb, [example(name)]);
    await g.expect("continue", /^Hello.*\nThe program halted/m);
  }
});

testEachGdb("Ctrl-C stops a run and a replay, and history reaches the start", async (t, gdb) => {
  const daemon = await startDaemon(t, [sourceFile("spin.mas", spinner)]);
  const machine = async () => (await (await fetch(`${daemon.url}/api/machines`)).json())[0];
  const g = await attachGdb(t, daemon.port, { gdb: gdb.path });
  g.type("continue");
  await eventually(async () => (await machine()).steps > 20_000_000);
  g.interrupt();
  assert.match(await g.prompt(), /SIGINT/);
  const end = await g.step();

  // A condition that never holds makes the search slow.
  await g.run("break loop if n * n + n * n * n + m == 1 && one == 2");
  g.type("reverse-continue");
  await eventually(async () => (await machine()).state === "running");
  g.interrupt();
  assert.match(await g.prompt(), /SIGINT/);
  assert.equal(await g.step(), end);

  await g.run("delete", "reverse-continue");
  assert.equal(await g.step(), 0);
});

testEachGdb("Ctrl-C stops gdb's own single-stepping", async (t, gdb) => {
  const g = await debug(t, gdb, [sourceFile("spin.mas", spinner)]);
  await g.run("set can-use-hw-watchpoints 0", "watch one");
  g.type("continue");
  await g.waitFor("0\n");
  g.interrupt();
  assert.match(await g.prompt(), /SIGINT|Quit/);
});

testEachGdb("conditions and ranges cost gdb one resume", async (t, gdb) => {
  const g = await debug(t, gdb, [sourceFile("spin.mas", spinner)]);
  const resumes = async (command) => {
    const said = await g.run(`with debug remote 1 -- ${command}`);
    return said.match(/(?<=Sending packet: \$)(vCont;.|bc)/g);
  };
  const ac = gdb.readsXml ? "$ac" : "$eax";
  await g.run(`break loop if m == 1 && ${ac} == -300 && mem[10] % 7 < 0`);
  assert.deepEqual(await resumes("continue"), ["vCont;c"]);
  assert.equal(await g.print("n"), "-300");
  await g.run("condition 1 n / 100 == 12 || one > 1");
  assert.deepEqual(await resumes("reverse-continue"), ["bc"]);
  assert.equal(await g.print("n"), "1299");
  await g.run("delete");
  assert.deepEqual(await resumes("step"), ["vCont;r"]);
});

testEachGdb("a condition on a one-byte cell is evaluated in the server", async (t, gdb) => {
  const g = await debug(t, gdb, [example("toy8/buggy.toy")]);
  await g.run("break loop if scores[1] + 1 == 1 && balance % 7 == 2");
  await g.expect("with debug remote 1 -- continue", /Z0,8,1;X/);
  assert.equal(await g.print("scores"), "{0, 0, 17, 5}");
});

testEachGdb("after a fault gdb says why, and can go back", async (t, gdb) => {
  const g = await debug(t, gdb, [sourceFile("divide.mlj", "mov r0, 5\ndiv r0, r1\next\n")]);
  await g.expect("continue", /by zero/, /SIGFPE/, /^2\tdiv/m);
  await g.expect("continue", /SIGFPE/);
  await g.expect("reverse-step", /^1\tmov/m);
  await g.run(gdb.readsXml ? "set $r1 = 1" : "monitor set r1=1");
  await g.expect("continue", /halted/);
});

testEachGdb("hazards stop at the line at fault", async (t, gdb) => {
  const source = "Load 50\nspin, Jump spin\n";
  const g = await debug(t, gdb, [sourceFile("hazards.mas", source)]);
  await g.run("monitor hazards uninitialized on");
  await g.expect("next", /ine 1/, /Program stopped/, /^1\tLoad/m);
  await g.expect("continue", /ine 2/, /Program stopped/, /^2\tspin/m);
});

testEachGdb("who-wrote leads to the write", async (t, gdb) => {
  const g = await debug(t, gdb, [example("marie/buggy.mas")]);
  await g.run("continue");
  const answer = await g.expect("monitor who-wrote balance", /was 100/);
  await g.expect(/`(.+)`/.exec(answer)[1], /maint flush register-cache/);
  await g.run("maint flush register-cache");
  await g.expect("frame", /StoreI/);
});

testEachGdb("a long monitor goto does not make gdb time out", async (t, gdb) => {
  const g = await debug(t, gdb, [sourceFile("spin.mas", spinner)]);
  await g.expect("monitor goto 30000000", /^Step 30000000 of 30000000\.\n/);
  assert.equal(await g.print("m"), "91");
});
