// The extension in a browser's worker, as on vscode.dev. Its files are `vscode-remote:` URIs there.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { Classroom } from "../labs/classroom.mjs";
import { example, startDaemon, steplab } from "../support/steplab.mjs";
import { needsVscodeWithEngine, startVscode } from "../support/vscode.mjs";
import { waitForThreadBelow } from "./comments.mjs";
import * as scenes from "./engine-scenes.mjs";

async function succeed(...args) {
  const { status, stdout, stderr } = await steplab(args);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

test("VS Code for the Web", needsVscodeWithEngine, async (t) => {
  const folder = scenes.makeFolder();
  const code = await startVscode(t, folder, { inBrowser: true, alter: scenes.plantCrash });
  const { page } = code;

  await code.scene("the bug is found and fixed in a browser", async () => {
    await scenes.findTheBug(code);
    assert.ok(!code.hasRunUnderNode());
  });
  await code.scene("Pause answers under a flood in a browser", () => scenes.pauseAFlood(code));
  await code.scene("a crash in a browser loses no text", () => scenes.surviveACrash(code));
  await code.scene("a browser checks an exercise", () => scenes.checkAnExercise(code));
  await code.scene("a browser runs a described machine", () => scenes.checkADescribedMachine(code));

  await code.scene("a lab must allow the page, and a frozen one is noticed", async (scene) => {
    const { origin } = new URL(page.url());
    let daemon = await startDaemon(scene);
    const admin = ["--token", await succeed("admin-token", "--data", daemon.data)];
    const lab = JSON.parse(
      await succeed("lab", "create", "Systems", "--server", daemon.url, ...admin, "--json"),
    );
    async function join() {
      await code.command("Steplab: Join Lab");
      await code.answer("The link that your lab gave you", lab.joinLink);
    }
    await join();
    await code.notification(new RegExp(`needs https.*--allow-origin ${origin}`)).waitFor();

    await daemon.stop();
    daemon = await startDaemon(scene, ["--allow-origin", origin], daemon);
    await join();
    await code.answer("Your name", "student-1");
    await code.statusWithTooltip("You are student-1").waitFor();
    await code.open("buggy.mas");
    await code.whenUnderstood();
    await code.setBreakpoint(21);
    await code.press("F5");
    await code.waitForStop((line) => line === 21);

    daemon.child.kill("SIGSTOP");
    await code.consoleLine("Reconnecting").waitFor();
    await code.status("(connecting)").waitFor();
    daemon.child.kill("SIGCONT");
    await code.consoleLine("Reconnected").waitFor();
    await code.waitForStop((line) => line === 21);
    await code.toolbar("step-back").click();
    await code.waitForStop((line) => line === 20);

    await code.status("Raise hand").click();
    await code.answer("What do you need help with?", "");
    await code.status("Hand raised").waitFor();
    await succeed("exercise", "publish", lab.staffLink, example("exercises/multiply"));
    await code.open("tests-last.mas");
    await code.command("Steplab: Check");
    await code.pick("in the lab");
    await code.notification(/3 of 5 points/).waitFor();
    assert.match(await succeed("exercise", "scores", lab.staffLink), /student-1\W+3\b/);

    const room = Object.assign(new Classroom(), { daemon, path: `/api/labs/${lab.id}` });
    const staff = (...request) => room.ask(lab.staffToken, ...request);
    await staff("PATCH", "", { name: "Machines" });
    await code.status("Steplab: Machines").waitFor();
    const presenter = await room.launch(scene, lab.staffToken);
    await staff("PUT", "/presentation", { machine: presenter.machine.id });
    await code.pressInNotification("is presenting “work”", "Follow");
    await code.waitForStop((line) => line === 1);
    await presenter.move("next");
    await code.waitForStop((line) => line === 2);
    const own = (await staff("GET", "/machines")).find(({ name }) => name === "buggy");
    assert.ok(own.steps > 0, "the student's own machine stays at its step");
    await code.command("Steplab: Take a Copy");
    await code.editor.locator('.monaco-editor[data-uri$="/work.mas"]').waitFor();
    const copy = (await staff("GET", "/machines")).at(-1);
    await staff("POST", `/machines/${copy.id}/notes`, { text: "It adds one", line: 2 });
    await waitForThreadBelow(code, "It adds one", /Add\sone/);
    await code.command("Steplab: Follow the Presentation");
    await code.machineView.getByText("You are following").waitFor();
    await code.open("buggy.mas");
    await code.command("Steplab: Debug from the First Instruction");
    await code.waitForStop((line) => line === 6);
    await code.status("Live: “work”").waitFor();

    await code.command("Steplab: Leave Lab");
    await page.getByRole("button", { name: "Leave", exact: true }).click();
    await code.statusWithTooltip("with the WebAssembly build").waitFor();
  });

  await code.scene("launch.json names a program by any kind of path", async () => {
    const programs = {
      Relative: "typo.mas",
      Folder: "${workspaceFolder}/buggy.mas",
      File: "${file}",
    };
    const configurations = Object.entries(programs).map(([name, program]) => {
      return { type: "steplab", request: "launch", name, program, stopOnEntry: true };
    });
    mkdirSync(path.join(folder, ".vscode"));
    writeFileSync(path.join(folder, ".vscode/launch.json"), JSON.stringify({ configurations }));
    async function start(name) {
      await code.command("Debug: Select and Start Debugging");
      await code.pick(name);
    }

    await code.status("Relative").waitFor();
    await start("Relative");
    const dialog = page.locator(".monaco-dialog-box", { hasText: /typo\.mas:3:1.*Hlat/ });
    await dialog.getByRole("button", { name: "Go to Line 3" }).click();
    await code.status("Ln 3, Col 1").waitFor();
    await start("Folder");
    await code.waitForStop((line) => line === 6);
    await code.open("answer.mas");
    await start("File");
    await code.waitForStop((line) => line === 1);
  });
});
