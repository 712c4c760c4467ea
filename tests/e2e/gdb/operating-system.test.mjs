// A machine with an operating system, interrupts and a program of several files.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { block, brackets } from "../cli/keyboard.mjs";
import { steplabGdb, testEachGdb } from "../support/gdb.mjs";
import { scratch } from "../support/steplab.mjs";
import { debug } from "./programs.mjs";

const files = {
  "main.asm": block(`      LEA R0, TEXT
      PUTS
LOOP  LD R2, FAR
      JSRR R2
      OUT
      HALT
FAR   .FILL xC000
COUNT .FILL 1
TEXT  .STRINGZ "hello\\n"`),
  "lib.asm": block(
    `TWICE LD R0, STAR
      ADD R3, R3, #2
      RET
STAR  .FILL x2A
COUNT .FILL 2`,
    "xC000",
  ),
  "keys.asm": brackets,
  "peek.asm": block("NOP\nLDR R1, R0, #0\nHALT"),
  "interrupt.asm":
    block(`      LD R0, ON
      STI R0, KBSR
      BR WAIT
ON    .FILL x4000
WAIT  ADD R1, R1, #0
      BRz WAIT
      HALT
KBSR  .FILL xFE00
ONKEY LDI R1, KBDR
      RTI
KBDR  .FILL xFE02`) + block(".FILL ONKEY", "x0180"),
};

const at = (line) => new RegExp(`^(0x\\w+\\t)?${line}\\t`, "m");

/** Defines the test for each gdb, with the plug-in and without. `start` takes the arguments. */
function testBothWays(name, body) {
  for (const hasPlugin of [true, false]) {
    testEachGdb(`${name}, ${hasPlugin ? "with" : "without"} the plug-in`, (t, gdb) => {
      const cwd = scratch(files);
      const start = (...words) => {
        const args = words.map((word) => (word in files ? path.join(cwd, word) : word));
        return hasPlugin ? steplabGdb(t, args, { gdb: gdb.path }) : debug(t, gdb, args);
      };
      return body({ start, hasPlugin, cwd, gdb });
    });
  }
}

testBothWays("each file has its lines and labels", async ({ start, gdb }) => {
  const g = await start("main.asm", "--load", "lib.asm");
  await g.expect("info sources", /main\.asm/, /lib\.asm/, /lc3-os\.asm/);
  await g.expect("list lib.asm:2,3", /^2\tTWICE/m);
  await g.expect("break LOOP", /file main\.asm, line 4\./);
  await g.expect("break lib.asm:3", /file lib\.asm, line 3\./);
  await g.expect("continue", /^hello$/m, /Breakpoint 1, main/);
  assert.equal(await g.print("COUNT"), "1");
  await g.expect("continue", /Breakpoint 2, TWICE \(\) at lib\.asm:3/);
  assert.equal(await g.print("COUNT"), "2");
  assert.equal(await g.print("mem[0xC003]"), "42");
  await g.expect("backtrace", /#0 +TWICE .*lib\.asm:3\n#1 .* main .*main\.asm:5\n$/);
  if (gdb.readsXml) {
    assert.equal(await g.print("$psr"), "[ P ]");
    assert.equal(await g.print("/x $psr"), "0x8001");
  }
  await g.expect(
    "continue",
    /halted at line 7 .*Step back to see yours/,
    /main \(\) at main\.asm:7/,
  );
});

for (const isa of ["lc3", "lc3-2e"]) {
  testBothWays(`${isa}: only stepi enters a trap`, async ({ start, hasPlugin }) => {
    const g = await start("main.asm", "--load", "lib.asm", "--isa", isa);
    await g.run("next");
    for (const breakpoint of ["delete", "break 3"]) {
      await g.run(breakpoint);
      for (const command of ["next", "step"]) {
        await g.expect(command, at(4));
        assert.doesNotMatch(await g.expect(`reverse-${command}`, at(3)), /Warning/);
        assert.equal(await g.step(), 1);
      }
    }
    await g.run("delete");
    await g.expect("stepi", /system \w+ \(\) at .*-os\.asm:\d+/);
    if (hasPlugin) await g.expect("frame", /^\d+\t.*R\d/m);
    await g.run("stepi 3");
    const kind = hasPlugin ? / \[trap\] / : /system/;
    await g.expect("backtrace", kind, /#1 .* main .*main\.asm:3\n$/);
    await g.expect("reverse-finish", at(3));
    assert.equal(await g.step(), 1);
    await g.run("stepi");
    await g.expect("finish", at(4));
    await g.run("step");
    await g.expect("step", /TWICE \(\) at lib\.asm:2/);
    await g.run("finish", "step");
    await g.expect("step", /halted at line 7 /, at(7));
    // A newer gdb goes on to the line before.
    await g.expect("reverse-step", at("[67]"));
    await g.expect("monitor registers r0", /\b42\b/);
  });
}

testBothWays("an interrupt is a frame above the line that it left", async (context) => {
  const g = await context.start("interrupt.asm", "--ignore-privilege");
  await g.run("until 6", "monitor input k");
  for (const address of ["0xFE00", "0xFE02", "0xFE00"]) await g.run(`x/1xh &mem[${address}]`);
  await g.expect("stepi", /ONKEY \(\) at interrupt\.asm:10/);
  const kind = context.hasPlugin ? /ONKEY \[keyboard interrupt\]/ : /ONKEY/;
  await g.expect("backtrace", kind, /#1 .* main .*interrupt\.asm:6\n$/);
  await g.expect("finish", /main \(\) at interrupt\.asm:6/);
  await g.expect("monitor registers r1", /107/);
  await g.expect("next", at(7));
  await g.run("reverse-stepi 4");
  await g.expect("frame", at(6));
  await g.expect("next", at(7));
});

testBothWays("an exception stops on the student's line", async ({ start, hasPlugin }) => {
  const g = await start("peek.asm");
  await g.expect("continue", /line 3 cannot execute/, /SIGILL/, at(3));
  await g.run("stepi", "next 2", "stepi");
  await g.expect("backtrace", /#1 .* system ON_ACCESS .*-os\.asm:\d+\n#2 /);
  await g.expect("backtrace", hasPlugin ? /exception\]/ : /system/, /#2 .*peek\.asm:3\n$/);
  await g.expect("continue", /halted at line 3 /);
});

testBothWays("keys are typed a line at a time, and output can only draw", async ({ start }) => {
  const g = await start("keys.asm");
  g.type("continue");
  await g.waitFor("At line 4: The program is waiting for a key");
  g.type("a");
  await g.waitFor("[a]");
  await g.waitFor("At line 4: The program is waiting for a key");
  g.type("q");
  await g.waitFor("halted at line 12");
  assert.ok(!g.transcript.includes("\x1b]") && !g.transcript.includes("[\n]"));
  assert.ok(g.transcript.includes("[31mready\x1b[0m"));
});

testBothWays("Ctrl-C inside the system names the student's line", async ({ start }) => {
  const g = await start("keys.asm");
  g.type("continue");
  await g.waitFor("for Enter.\n");
  assert.match(await g.interruptInput(), /The program is at line 4, .*SIGINT/s);
});

testEachGdb("an edit of a loaded file is reloaded, with its breakpoints", async (t, gdb) => {
  const cwd = scratch(files);
  const g = await steplabGdb(t, ["main.asm", "--load", "lib.asm"], { gdb: gdb.path, cwd });
  await g.run("break lib.asm:4", "break main.asm:6", "continue");
  const lib = path.join(cwd, "lib.asm");
  writeFileSync(lib, `; new\n${readFileSync(lib, "utf8").replace("x2A", "x2B")}`);
  await g.expect("print 1", /lib\.asm has been edited/);
  await g.expect("reload", /TWICE \(\) at lib\.asm:5\n5\t +RET/);
  assert.equal(await g.print("STAR"), "43");
  await g.expect("continue", /Breakpoint 2, main \(\) at main\.asm:6/);
});
