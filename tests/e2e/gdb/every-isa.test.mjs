// With `target remote` alone: no local file and no plug-in.
import assert from "node:assert/strict";
import path from "node:path";

import { batchGdb, startOfHistory, testEachGdb } from "../support/gdb.mjs";
import { example, startDaemon, steplab } from "../support/steplab.mjs";
import { debug, examplesNamed, isas, lineOf, multiplyOn } from "./programs.mjs";

for (const isa of isas) {
  const { file, args } = multiplyOn(isa);
  const name = path.basename(file);
  const [loop, done] = [/^loop\b/, /^done\b/].map((label) => lineOf(file, label));
  const at = (line) => new RegExp(`^${line}\\t`, "m");

  testEachGdb(`${isa.id}: symbols, lines, registers and memory`, async (t, gdb) => {
    const { symbols } = JSON.parse((await steplab(["asm", ...args.slice(0, 3), "--json"])).stdout);
    const g = await debug(t, gdb, args);
    await g.expect("break loop", new RegExp(`file ${name}, line ${loop}\\.`));
    await g.expect("continue", /Breakpoint 1, main/, at(loop));
    await g.expect("info line", new RegExp(`Line ${loop} of "${name}"`));
    await g.expect("list", new RegExp(`^${loop}\\tloop`, "m"));
    assert.equal(await g.print("/d factor"), "6");
    assert.equal(await g.print(`mem[${symbols.factor}]@2`), "{6, 7}");

    const steps = String(await g.step());
    const { registers } = JSON.parse(
      (await steplab(["run", ...args, "--max-steps", steps, "--json"])).stdout,
    );
    assert.equal(await g.print("(int) $pc / sizeof mem[0]"), String(symbols.loop));
    for (const [index, [register, value]] of Object.entries(registers).entries()) {
      await g.expect(`monitor registers ${register}`, new RegExp(`^${register} `));
      if (!gdb.readsXml) continue;
      const shown = await g.print(`/u $${register === "pc" ? "PC" : register}`);
      assert.equal(shown, String(value), `register ${index}, ${register}`);
    }

    await g.run("delete", "set var factor = 3", `set var mem[${symbols.count}] = -1`);
    await g.expect("display factor", /factor = 3/);
    assert.match(await g.print("+count"), /^(-1|255|999|65535)$/);
    await g.run("set var count = 7", `tbreak ${name}:${done}`);
    await g.expect("continue", /Temporary breakpoint 2/, at(done), /factor = 3/);
    await g.run("set $pc = loop");
    await g.expect("frame", at(loop));
    await g.expect(`until ${done}`, at(done));
  });

  testEachGdb(
    `${isa.id}: watchpoints, the halt and the way back, in batch mode`,
    async (t, gdb) => {
      const daemon = await startDaemon(t, args);
      const script = [
        [`target remote 127.0.0.1:${daemon.port}`, /main \(\) at/],
        ["rwatch factor"],
        ["continue", /read watchpoint 1: factor\n\nValue = 6/],
        ["delete"],
        ["awatch product"],
        ["continue", /access \(read\/write\) watchpoint 2: product\n\n(Value|Old value) = 0/],
        ["delete"],
        ["continue", /The program halted at line \d+.*\n\nProgram stopped/],
        ["print product", /\$1 = 42\b/],
        ["watch product"],
        ["reverse-continue", /Old value = 42\b.*\nNew value = (0|36)\b/],
        ["stepi", /New value = 42\b/],
        ["delete"],
        ["break loop"],
        ["reverse-continue", at(loop)],
        ["delete"],
        ["reverse-continue", startOfHistory],
        ["monitor steps", /Step 0 of/],
        ["stepi 3"],
        ["reverse-stepi"],
        ["monitor steps", /Step 2 of/],
        ["continue", /Program stopped/],
        ["continue", /exited normally/],
      ];
      const commands = script.flatMap(([command]) => ["echo @@\\n", command]);
      const said = await batchGdb(commands, { gdb: gdb.path });
      const answers = said.split("@@\n").slice(1);
      for (const [index, [command, pattern = /^/]] of script.entries()) {
        assert.match(answers[index], pattern, `${command} did not say ${pattern}:\n${said}`);
      }
    },
  );
}

for (const name of examplesNamed("buggy")) {
  testEachGdb(`${name}: a watchpoint and reverse-continue find the bug`, async (t, gdb) => {
    const g = await debug(t, gdb, [example(name)]);
    await g.run("continue", "watch balance");
    const culprit =
      /^\d+\t.*\b(StoreI +pointer|store +r2, \[r[01]\]|STR +R2, R3|R2 -> \[R1\]|(str +r0,|STA) scores)/m;
    await g.expect("reverse-continue", /Old value = 0\b.*\nNew value = 100\b/, culprit);
    assert.equal(await g.print("scores"), "{0, 0, 0, 0}");
  });
}
