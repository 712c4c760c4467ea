// The same debugging session on every ISA that the binary has.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";

import { example, scratch, steplab } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";

const isas = JSON.parse((await steplab(["isas", "--json"])).stdout);

/** The multiply example of the ISA or of its family, which it claims with a comment. */
function programOf({ id, family, extensions, comments }) {
  const folder = existsSync(example(id)) ? id : family;
  const source = readFileSync(example(`${folder}/multiply${extensions[0]}`), "utf8");
  const text = `${comments[0]} isa: ${id}\n${source.replace(/^.*isa:.*\n/m, "")}`;
  return { name: `on-${id}${extensions[0]}`, text };
}

test("a session on each ISA", needsVscode, async (t) => {
  const programs = isas.map(programOf);
  const folder = scratch(Object.fromEntries(programs.map(({ name, text }) => [name, text])));
  const code = await startVscode(t, folder);
  const { page } = code;

  for (const [index, isa] of isas.entries()) {
    const { name, text } = programs[index];
    const loop = text.split("\n").findIndex((line) => /^loop\b/.test(line)) + 1;

    await code.scene(isa.id, async () => {
      await code.open(name);
      await code.whenUnderstood();
      await code.setBreakpoint(loop);
      await code.press("F5");
      await code.machineView.getByText(isa.title, { exact: true }).waitFor();
      // The LC-3 reads keys and not numbers, so its example holds the two factors itself.
      if (isa.hasInput && isa.family !== "lc3") {
        await code.machineStatus("Waiting for input").waitFor();
        await code.typeInConsole("6 7");
      }
      // A label on a line of its own stops on the next.
      const line = await code.waitForStop((at) => at === loop || at === loop + 1);

      // The Variables view follows a stop late, and closes any edit box when it does.
      const pc = code.variable(isa.registers[0].name);
      const pcBefore = await pc.getAttribute("aria-label");
      const pcAsBefore = pc.and(page.getByLabel(pcBefore, { exact: true }));

      await code.toolbar("step-over").click();
      await code.waitForStop((at) => at !== line);
      await pcAsBefore.waitFor({ state: "detached" });
      await pc.waitFor();
      await code.toolbar("step-back").click();
      await code.waitForStop((at) => at === line);
      await pcAsBefore.waitFor();

      const register = isa.registers[1].name;
      await code.variable(register).locator(".value").dblclick();
      await page.locator(".debug-variables input").fill("37");
      await code.press("Enter");
      await code.variable(register, "37").waitFor();
      await code.tile(register, "0*37").waitFor();

      await page.locator(".debug-variables .scope", { hasText: "Registers" }).click();
      await page.locator(".debug-variables .scope", { hasText: "Variables" }).click();
      await code.variable("product", "0").waitFor();

      await page.locator(".debug-call-stack .stack-frame").first().click({ button: "right" });
      await page.getByRole("menuitem", { name: "Open Disassembly View" }).click({ delay: 200 });
      const mnemonics = isa.instructions.map(({ mnemonic }) => mnemonic).join("|");
      const rows = page.locator(".disassembly-view .monaco-list-row");
      await rows
        .filter({ hasText: new RegExp(`(${mnemonics})\\s`) })
        .first()
        .waitFor();

      await code.open(name);
      assert.equal(await code.editor.locator(".squiggly-error").count(), 0);
      await code.insertLine(line, "lodd 1");
      await code.editor.locator(".squiggly-error").first().waitFor();
    });
  }
});
