// What particular editors need. Helix is the real one, set up as the manual says.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { binary, findTool, root, scratch, toolCache } from "../support/steplab.mjs";
import { needsTerminal, startTerminal } from "../support/terminal.mjs";
import { debugging, doubling, saved } from "./programs.mjs";

const helix = findTool("hx", [path.join(toolCache, "helix/bin")]);
const needsHelix = { skip: needsTerminal.skip || (!helix && "Helix is not installed") };

test("Helix steps and gives input", needsHelix, async (t) => {
  const manual = readFileSync(path.join(root, "docs/dap.md"), "utf8");
  const home = scratch({ "a.mas": doubling });
  mkdirSync(`${home}/.config/helix`, { recursive: true });
  writeFileSync(`${home}/.config/helix/languages.toml`, /```toml\n([^]*?)```/.exec(manual)[1]);
  const env = { HOME: home, LANG: "C.UTF-8", PATH: `${path.dirname(binary)}:${process.env.PATH}` };
  const { type, press, shows } = await startTerminal(t, [helix, "a.mas"], { env, cwd: home });

  await shows(/Store x/);
  await type(":debug-start program a.mas");
  await shows(/give it a decimal number with :debug-eval/);
  await press("2", "g", "g", "Space", "G", "b", "Escape");
  await type(":debug-eval 7");
  await shows(/▶ +2 +Store x/);
  await press("Space", "G", "n", "Escape");
  await shows(/▶ +3 +Add x/);
  await type(":debug-eval x");
  await shows(/^7 \(0x0007\)/m);
});

test("Helix, which can forget a stop, hears each one again after it asks for frames", async (t) => {
  for (const [clientID, stops] of [
    ["hx", 2],
    ["vscode", 1],
  ]) {
    const { dap } = await debugging(t, doubling, { client: { clientID } });
    for (let asked = 0; asked < 3; asked++) await dap.frames();
    assert.equal(dap.events("stopped").length, stops);
  }
});

test("a breakpoint binds through a symbolic link to the folder", async (t) => {
  const { dap, program } = await debugging(t, doubling);
  const link = path.join(scratch(), "course");
  symlinkSync(path.dirname(program), link);
  const [bound] = await dap.setLines({ path: path.join(link, "program.mas") }, [2]);
  assert.equal(bound.verified, true);
  const [other] = await dap.setLines({ path: saved(doubling) }, [2]);
  assert.equal(other.verified, false);
});

test("input that is typed too early is met with the way to give it", async (t) => {
  const { dap } = await debugging(t, doubling);
  await assert.rejects(dap.type("6 7"), /type: input 6 7$/);
  await dap.type("6");
  await dap.until(() => dap.output("console").includes("type: input 6\n"));
});

test("nvim-dap's empty tables and its completions", async (t) => {
  const client = { clientID: "neovim" };
  const { dap } = await debugging(t, "Halt\nproduct, DEC 0", { client, set: [] });
  const { targets } = await dap.ask("completions", { text: "1 + pro", column: 8 });
  assert.deepEqual(
    targets.map(({ text, start }) => "1 + pro".slice(0, start) + text),
    ["1 + product"],
  );
});
