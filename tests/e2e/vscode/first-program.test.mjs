// A student's first program, typed at a person's speed, with every default setting.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { endlessPrinter } from "../dap/programs.mjs";
import { eventually, example, scratch } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";

test("a first program in VS Code", needsVscode, async (t) => {
  const folder = scratch({
    "first.mas": "",
    "buggy.mas": readFileSync(example("marie/buggy.mas")),
    "again.mas": "Load x\nOutput\nHalt\nx, DEC 11\n",
    "quiet.mas": "Load x\nAdd x\nStore x\nHalt\nx, DEC 21\n",
    "printer.mas": endlessPrinter,
  });
  const textOf = (name) => readFileSync(path.join(folder, name), "utf8");
  const code = await startVscode(t, folder);
  const { page, machineView } = code;

  const isUnscrolled = () =>
    machineView.locator(".machine-panels").evaluate((panels) => panels.scrollTop === 0);

  async function retype(line, text) {
    await code.command("View: Focus First Editor Group");
    await code.goToLine(line);
    await code.press("Shift+End");
    await code.type(text);
  }

  await code.scene("it is typed with a mistake, given input, fixed and run again", async () => {
    const text = "Input\nStore x\nInput\nSubt x\nOutput\nHalt\nx, DEC 0\n";
    await code.open("first.mas");
    await code.type(text);
    await code.whenUnderstood();
    await code.setBreakpoint(5);
    await code.press("F5");
    await code.consoleLine("waiting for input").waitFor();
    await page.locator(".repl-input-wrapper .monaco-editor.focused").waitFor();
    await code.type("6\n7\n");
    await code.waitForStop((line) => line === 5);
    await code.type("ac + 100\n");
    await code.consoleLine(/^101/).waitFor();
    assert.equal(textOf("first.mas"), text);
    assert.equal(await page.locator(".tab.dirty").count(), 0);

    await retype(4, "/ the sum\nAdd x");
    await code.machineStatus("Old program").waitFor();
    await code.status("Edited: Reload").waitFor();
    // Line 4 of the old run is now line 5, under the comment.
    await code.toolbar("step-back").click();
    await code.variable("AC", "7").waitFor();
    await code.waitForStop((line) => line === 5);
    assert.ok(await isUnscrolled());
    await code.press("F5");
    await code.consoleLine("same input again: '6 7'").waitFor();
    await code.waitForStop((line) => line === 6);
    await code.variable("AC", "13").waitFor();
    await code.status("Edited: Reload").waitFor({ state: "hidden" });
  });

  await code.scene("F5 after a saved fix runs the fix, and a typo keeps the old run", async () => {
    await code.open("buggy.mas");
    await code.press("F5");
    await code.waitForStop((line) => line === 22);
    await retype(17, "Skipcnd 400");
    await code.press("Control+s");
    await code.press("F5");
    await code.notification(/old run stays.*buggy\.mas:17/).waitFor();
    await code.waitForStop((line) => line === 22);

    await retype(17, "Skipcond 400");
    await code.press("Control+s");
    await machineView.getByRole("button", { name: "Reload" }).click();
    await code.consoleLine(/^100/).waitFor();
    await code.notification(/old run stays/).waitFor({ state: "hidden" });
  });

  await code.scene("a restart on a typo shows the error, and the next one works", async () => {
    await code.open("again.mas");
    await code.press("F5");
    await code.waitForStop((line) => line === 3);
    await retype(4, "x, DCE 22");
    await code.press("Control+s");
    await code.toolbar("restart").click();
    await code.pressInNotification(/again\.mas:4/, "Go to Line 4");
    await code.status("Ln 4, Col 4").waitFor();
    await retype(4, "x, DEC 22");
    await code.toolbar("restart").click();
    await code.consoleLine(/^22/).waitFor();
    await code.toolbar("stop").click();
    await code.whenSessionEnds();
  });

  await code.scene("the Machine view keeps the keys, fits, and leads to its lines", async () => {
    await code.open("buggy.mas");
    await code.press("F5");
    await code.machineStatus("Halted").waitFor();
    const grid = await machineView.getByRole("grid").boundingBox();
    const view = await page.locator("iframe.webview").boundingBox();
    assert.ok(view.y + view.height - grid.y >= 6 * 32, "six rows of memory are in view");

    await machineView.getByLabel("Timeline").press("Home");
    await code.waitForStop((line) => line === 6);
    for (const line of [7, 9, 10]) {
      await code.press("ArrowRight");
      await code.waitForStop((at) => at === line);
    }
    await code.variable("PC", "259").waitFor();

    await code.tile("AC").click();
    await code.type("\n5\n");
    await machineView.getByText("ac became 0, and an edit has since made it 5.").waitFor();
    await machineView.locator(".datapath .unit", { hasText: /^AC0005$/ }).waitFor();
    assert.equal(await page.locator(".tab.dirty").count(), 0);

    await machineView.getByRole("button", { name: "line 9" }).click();
    await code.status("Ln 9,").waitFor();
    assert.equal(await page.locator(".tab", { hasText: "buggy.mas" }).count(), 1);
  });

  await code.scene("Ctrl+F5 shows the results of a program that prints none", async () => {
    await code.open("quiet.mas");
    await code.press("Control+F5");
    await code.consoleLine(/x = 42 \(0x002A\)/).waitFor();
    await code.consoleLine("Halted after 4 steps.").waitFor();
  });

  await code.scene("Pause answers under endless output", async () => {
    await code.open("printer.mas");
    await code.press("F5");
    await code.consoleLine(/\d/).waitFor();
    const step = machineView.getByLabel("Step number");
    await eventually(async () => Number(await step.inputValue()) > 200_000, "a flood of output");
    await code.toolbar("pause").click();
    await code.waitForStop();
    // The console got the flood's end alone, which is what leaves the window free for Pause.
    await page.locator(".repl-panel-filter input, .viewpane-filter input").last().fill("too fast");
    await code.consoleLine("too fast").waitFor();
  });

  await code.scene("the Machine view is there again after the window reloads", async () => {
    await code.open("again.mas");
    await code.command("Steplab: Show Machine View");
    await machineView.getByText("Press F5").waitFor();
    await code.reloadWindow();
    await machineView.getByText("Press F5").waitFor();
  });
});
