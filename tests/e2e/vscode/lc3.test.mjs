// The LC-3's terminal, and programs of several files.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import { scratch, startDaemon } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";
import { hasKeyboardFocus, library, main, poller, screenShows, tally } from "../web/lc3.mjs";

test("the LC-3", needsVscode, async (t) => {
  const folder = scratch({
    "tally.asm": tally,
    "poller.asm": poller,
    "main.asm": main,
    "lib.asm": library("hello"),
    "other.asm": "section .text\n_start:\n    mov eax, 1\n    int 0x80\n",
  });
  const code = await startVscode(t, folder);
  const view = code.machineView;

  await code.scene("F5 opens a terminal that takes the keys", async () => {
    await code.open("other.asm");
    await code.open("tally.asm");
    await code.whenUnderstood();
    await code.press("F5");
    await hasKeyboardFocus(view);
    await code.type("ab");
    await screenShows(view, ">ab");
    await code.type(".");
    await code.machineStatus("Halted").waitFor();
    await code.open("other.asm");
    assert.equal(await code.editor.getAttribute("data-mode-id"), "plaintext");
  });

  await code.scene("Ctrl+F5 opens it too, once privilege is ignored", async () => {
    await code.open("poller.asm");
    await code.whenUnderstood();
    await code.press("Control+F5");
    await code.pressInNotification("meant to use that address", "Ignore Privilege and Run Again");
    await hasKeyboardFocus(view);
    await code.type("q");
    await code.consoleLine("Halting").waitFor();
  });

  await code.scene("a loaded file is sent to a daemon, stops and is reloaded", async (t) => {
    const { url } = await startDaemon(t);
    const launch = { type: "steplab", request: "launch", name: "Two files", server: url };
    mkdirSync(`${folder}/.vscode`);
    writeFileSync(
      `${folder}/.vscode/launch.json`,
      JSON.stringify({ configurations: [{ ...launch, program: "main.asm", load: ["lib.asm"] }] }),
    );
    await code.page.locator(".start-debug-action-item", { hasText: "Two files" }).waitFor();
    await code.open("lib.asm");
    await code.whenUnderstood();
    await code.setBreakpoint(4);
    await code.press("F5");
    await code.waitForStop((line) => line === 4);
    await code.machineStatus("line 4 of lib.asm").waitFor();
    await screenShows(view, "hello");

    await code.insertLine(3, "PUTS");
    await code.machineStatus("Old program").waitFor();
    await code.press("F5");
    await code.waitForStop((line) => line === 5);
    await screenShows(view, "hellohello");
  });
});
