// Real gdb binaries, driven as a user at the prompt drives them.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { test } from "node:test";

import { binary, execute, findTool, toolCache } from "./steplab.mjs";

/** A `path` is undefined where that gdb is not installed. conda-forge's is built without XML. */
export const gdbs = [
  { name: "gdb", path: findTool("gdb"), readsXml: true },
  { name: "gdb-multiarch", path: findTool("gdb-multiarch"), readsXml: true },
  { name: "conda-forge's gdb", path: findTool("gdb", [path.join(toolCache, "gdb/bin")]) },
];

/** For a test that needs only one: `test(name, { skip: !anyGdb }, ...)`. */
export const anyGdb = gdbs[1].path ?? gdbs[0].path;

/** Defines the test once for each gdb. Its body gets `(t, gdb)`. */
export function testEachGdb(name, body) {
  for (const gdb of gdbs) {
    test(`${name} (${gdb.name})`, { skip: !gdb.path && "not installed" }, (t) => body(t, gdb));
  }
}

/** What an older and a newer gdb say when a backward run reaches the first step. */
export const startOfHistory = /No more reverse-execution history|end of recorded history/;

const prompt = "(gdb) ";
const patience = 120_000;
const calm = ["-nx", "-q", "-iex", "set width 0", "-iex", "set height 0"];

/** One pipe for both streams keeps their order. */
function merged(program, args) {
  return ["sh", ["-c", 'exec "$@" 2>&1', "sh", program, ...args]];
}

function environment(gdb, env) {
  return { ...process.env, DEBUGINFOD_URLS: "", STEPLAB_GDB: gdb, ...env };
}

class Gdb {
  /** All that was said, the commands included. */
  transcript = "";
  #unread = "";
  #child;
  #closed;
  #wake = () => {};

  constructor(t, command, options) {
    this.#child = spawn(...command, options);
    this.#closed = once(this.#child, "close");
    this.#child.stdin.on("error", () => {});
    this.#child.stdout.setEncoding("utf8").on("data", (text) => {
      this.transcript += text;
      this.#unread += text;
      this.#wake();
    });
    t.after(() => this.kill());
  }

  /** Resolves to the output up to `text`, and passes over both. */
  async waitFor(text) {
    let timer;
    const timeout = new Promise((resolve) => (timer = setTimeout(resolve, patience, "timed out")));
    try {
      while (!this.#unread.includes(text)) {
        const failure = await Promise.race([
          new Promise((resolve) => (this.#wake = resolve)),
          this.#closed.then(() => "gdb ended"),
          timeout,
        ]);
        if (failure && !this.#unread.includes(text)) {
          assert.fail(`${failure} before "${text}":\n${this.transcript}`);
        }
      }
    } finally {
      clearTimeout(timer);
    }
    const at = this.#unread.indexOf(text);
    const output = this.#unread.slice(0, at);
    this.#unread = this.#unread.slice(at + text.length);
    return output;
  }

  /** Types a command, or input for the program, and does not wait. */
  type(line) {
    this.transcript += `${line}\n`;
    this.#child.stdin.write(`${line}\n`);
  }

  /** Resolves to the output up to the next prompt. */
  prompt() {
    return this.waitFor(prompt);
  }

  /** Runs each command, and resolves to the last one's output. */
  async run(...commands) {
    let output;
    for (const command of commands) {
      this.type(command);
      output = await this.prompt();
    }
    return output;
  }

  /** Runs a command whose output must match every pattern. */
  async expect(command, ...patterns) {
    const output = await this.run(command);
    for (const pattern of patterns) {
      assert.match(output, pattern, `"${command}" did not say ${pattern}:\n${this.transcript}`);
    }
    return output;
  }

  /** What `print` shows, without the `$1 = `. */
  async print(expression) {
    return (await this.expect(`print ${expression}`, /^\$\d+ = /)).replace(/^\S+ = /, "").trim();
  }

  /** The position in history. */
  async step() {
    return Number(/\d+/.exec(await this.expect("monitor steps", /^Step \d+/))[0]);
  }

  interrupt() {
    this.#child.kill("SIGINT");
  }

  /**
   * Ends a wait for input, and resolves to the output up to the prompt. The question is printed
   * just before gdb begins to read, and a signal in between does not end the read.
   */
  async interruptInput() {
    this.interrupt();
    const again = setInterval(() => this.interrupt(), 10_000);
    return this.prompt().finally(() => clearInterval(again));
  }

  /** Resolves to the exit status. */
  async quit() {
    this.#child.stdin.end("quit\n");
    return (await this.#closed)[0];
  }

  async kill() {
    this.#child.kill("SIGKILL");
    await this.#closed;
  }
}

async function atPrompt(t, program, args, { gdb, env, cwd }) {
  const session = new Gdb(t, merged(program, args), { env: environment(gdb, env), cwd });
  await session.prompt();
  return session;
}

/** Stock gdb at its first prompt. It is killed when the test `t` ends. */
export function startGdb(t, { gdb = anyGdb, ...options } = {}) {
  return atPrompt(t, gdb, calm, { gdb, ...options });
}

/** Stock gdb after `target remote`, or `target extended-remote` with `extended`. */
export async function attachGdb(t, port, { extended = false, ...options } = {}) {
  const session = await startGdb(t, options);
  await session.run(`target ${extended ? "extended-remote" : "remote"} 127.0.0.1:${port}`);
  return session;
}

/** `steplab gdb ARGS` at its first prompt. */
export function steplabGdb(
  t,
  args,
  { gdb = anyGdb, command = binary, gdbArguments = [], ...options } = {},
) {
  return atPrompt(t, command, ["gdb", ...args, "--", ...calm, ...gdbArguments], {
    gdb,
    ...options,
  });
}

/** Runs the commands in batch mode, and resolves to all that gdb said. */
export async function batchGdb(commands, { gdb = anyGdb, env, ...options } = {}) {
  const args = [...calm, "-batch", ...commands.flatMap((command) => ["-ex", command])];
  return (await execute(...merged(gdb, args), { env: environment(gdb, env), ...options })).stdout;
}
