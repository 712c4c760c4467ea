// Programs for a machine with a keyboard, and a shell in a terminal to run them from.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";

import { binary, eventually, execute, scratch } from "../support/steplab.mjs";
import { startTerminal } from "../support/terminal.mjs";

export const block = (lines, origin = "x3000") => `.ORIG ${origin}\n${lines}\n.END\n`;

/** It hides the cursor, turns red, and prints each key in brackets until it reads `q`. */
export const brackets = block(`      LEA R0, HELLO
      PUTS
NEXT  GETC
      ST R0, KEY
      LD R1, QUIT
      ADD R1, R1, R0
      BRz DONE
      LEA R0, OPEN
      PUTS
      BR NEXT
DONE  HALT
QUIT  .FILL #-113
OPEN  .FILL x5B
KEY   .FILL 0
      .STRINGZ "]"
HELLO .STRINGZ "\\e]2;stolen\\a\\e[?25l\\e[31mready"`);

/** It never waits: it counts for ever, and an interrupt prints each key twice. */
export const busy =
  block(`      LD R0, ENABLE
      STI R0, KBSR
      LEA R0, HELLO
      PUTS
SPIN  LD R2, LOW
      ADD R2, R2, #1
      ST R2, LOW
      BRnp SPIN
      LD R2, HIGH
      ADD R2, R2, #1
      ST R2, HIGH
      BR SPIN
ENABLE .FILL x4000
KBSR  .FILL xFE00
LOW   .FILL 0
HIGH  .FILL 0
HELLO .STRINGZ "ready"`) +
  block("ONKEY LDI R0, KBDR\nOUT\nOUT\nRTI\nKBDR .FILL xFE02", "x4000") +
  block(".FILL x4000", "x0180");

/** Starts bash in a folder with these files. `$STEPLAB` is the build under test. */
export async function startShell(t, files, command = binary) {
  const cwd = scratch(files);
  const env = { ...process.env, STEPLAB: command, PS1: "shell$ ", HISTFILE: "/dev/null" };
  const terminal = await startTerminal(t, ["bash", "--norc", "--noediting"], { cwd, env });
  await terminal.shows(/shell\$/);
  return {
    ...terminal,
    /** Runs the program as a job of its own, and resolves to its process id. */
    async run(args) {
      await terminal.type(`sh -c 'echo $$ > pid; exec "$STEPLAB" run ${args}'`);
      // A warning quotes the line that has this word, before the program has begun.
      await terminal.shows(/^ready/m);
      return Number(readFileSync(path.join(cwd, "pid"), "utf8"));
    },
    async takesSingleKeys() {
      const device = await terminal.format("#{pane_tty}");
      return (await execute("stty", ["-a", "-F", device])).stdout.includes("-icanon");
    },
    /** The shell must echo what is typed, uncoloured and with a cursor. */
    async assertRestored() {
      await terminal.shows(/shell\$\s*$/);
      await terminal.type("echo typed$((6 * 7))");
      await terminal.shows(/echo typed\$\(\(6 \* 7\)\)\ntyped42/);
      await eventually(async () => (await terminal.format("#{cursor_flag}")) === "1");
      const styled = await terminal.styled();
      const colours = styled.slice(0, styled.lastIndexOf("typed42")).match(/\[(0|3\d)m/g) ?? [];
      assert.notEqual(colours.at(-1), "[31m");
      await terminal.type("clear");
    },
  };
}
