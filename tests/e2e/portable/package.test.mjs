// The npm package as a user installs it. `scripts/test node` also runs the native build's tests on it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import path from "node:path";
import { before, test } from "node:test";

import { brackets, startShell } from "../cli/keyboard.mjs";
import { endlessPrinter } from "../dap/programs.mjs";
import { stdioDap } from "../support/dap.mjs";
import { anyGdb, steplabGdb } from "../support/gdb.mjs";
import { binary, example, execute, root, scratch, steplab } from "../support/steplab.mjs";
import { needsTerminal, startTerminal } from "../support/terminal.mjs";
import { needsWasm } from "../support/wasm.mjs";

/** A user's folder may have anything in its name. */
const prefix = path.join(scratch(), "Zoë O'Neil $HOME");
const installed = path.join(prefix, "bin/steplab");
const cwd = scratch();
const run = (args, options) => execute(installed, args, { cwd, ...options });

before(async () => {
  if (needsWasm.skip) return;
  const packed = readdirSync(path.join(root, "build")).find((name) => name.endsWith(".tgz"));
  const args = ["install", "--global", "--offline", "--prefix", prefix];
  const { status, stderr } = await execute("npm", [...args, path.join(root, "build", packed)]);
  assert.equal(status, 0, stderr);
  assert.match((await run(["examples", "my work"])).stdout, /^Copied \d+ files/);
});

test("real gdb finds the bug", { skip: needsWasm.skip || !anyGdb }, async (t) => {
  const gdb = await steplabGdb(t, ["my work/marie/buggy.mas"], { command: installed, cwd });
  await gdb.run("break 22");
  await gdb.expect("continue", /^0$/m, /Breakpoint 1/);
  await gdb.run("watch balance");
  await gdb.expect("reverse-continue", /^10\s+StoreI {2}pointer/m);
  await gdb.expect("info registers", /^ac /m);
  assert.equal(await gdb.quit(), 0);
});

const needsGdbInTerminal = { skip: needsWasm.skip || needsTerminal.skip || !anyGdb };

test("Ctrl-C in a terminal stops the program, and not gdb", needsGdbInTerminal, async (t) => {
  const options = { cwd: scratch({ "flood.mas": endlessPrinter }) };
  const { type, press, shows } = await startTerminal(t, [installed, "gdb", "flood.mas"], options);
  await shows(/^\(gdb\)/m);
  await type("continue");
  await shows(/^-?\d+\n-?\d+\n-?\d+$/m);
  await press("C-c");
  await shows(/SIGINT/);
  await type("print 6 * 7");
  await shows(/\$1 = 42/);
});

const needsWasmInTerminal = { skip: needsWasm.skip || needsTerminal.skip };

test(
  "a program gets each key, and Ctrl-C gives the terminal back",
  needsWasmInTerminal,
  async (t) => {
    const shell = await startShell(t, { "keys.asm": brackets }, installed);
    await shell.run("keys.asm");
    await shell.press("a", "b");
    await shell.shows(/^ready\[a\]\[b\]$/m);
    await shell.press("C-c");
    await shell.assertRestored();
  },
);

test("Pause gets through a flood of output", needsWasm, async (t) => {
  const dap = stdioDap(t, { command: [installed, "dap"] });
  await dap.open("launch", { program: "flood.mas", source: endlessPrinter });
  await dap.until(() => dap.events("output").length > 20);
  assert.equal((await dap.move("pause")).reason, "pause");
});

test("it has every command, and those of the daemon say so", needsWasm, async () => {
  const commandsOf = ({ stdout }) => stdout.match(/(?<=^ {2})[a-z][a-z-]+(?= {2})/gm);
  const commands = commandsOf(await run(["--help"]));
  assert.deepEqual(commands, commandsOf(await steplab(["--help"])));
  const own = "asm dap describe examples gdb grade isas lsp run trace why writes".split(" ");
  const refused = [
    ...commands.filter((name) => !own.includes(name)).map((name) => [name, "--help"]),
    ["lab", "create", "Systems", "--server", "127.0.0.1:1"],
    ["gdb", "http://127.0.0.1:1/machines/x", "--token", "secret"],
  ];
  for (const args of refused) {
    const { status, stderr } = await run(args);
    assert.match(stderr, new RegExp(`^steplab: error: steplab ${args[0]} .*needs the daemon`));
    assert.equal(status, 1);
  }
});

test("stdin and stdout carry every byte", needsWasm, () => {
  const input = Buffer.from(Array.from({ length: 256 }, (_, byte) => 255 - byte));
  const outputOf = (program, args, options) => spawnSync(program, args, options).stdout;
  const elf = ["asm", example("marie/sort.mas"), "--format", "elf"];
  assert.ok(outputOf(installed, elf).includes(0x80));
  const image = path.join(scratch({ "all.bin": input }), "all.bin");
  assert.deepEqual(outputOf(installed, ["asm", image, "--isa", "toy8", "--format", "bin"]), input);

  const echo = path.join(scratch({ "echo.mas": "l, Input\nOutput\nJump l\n" }), "echo.mas");
  const args = ["run", echo, "--io", "char"];
  const text = { input: "a\r\nb\x1aé€\n".repeat(8000) };
  assert.ok(outputOf(installed, args, text).length > 65_536);
  assert.deepEqual(outputOf(installed, args, text), outputOf(binary, args, text));
});

test("it ends with its reader, and reports a full disk", needsWasm, async () => {
  const options = { cwd: scratch({ "flood.mas": endlessPrinter }) };
  const shell = (line) => execute("sh", ["-c", line, installed], options);
  const piped = await shell('"$0" run flood.mas | head -n 2');
  assert.deepEqual([piped.stdout.split("\n").length, piped.stderr], [3, ""]);
  const full = await shell('"$0" asm flood.mas > /dev/full');
  assert.match(full.stderr, /^steplab: error: cannot write the output: No space left/);
  assert.equal(full.status, 1);
});
