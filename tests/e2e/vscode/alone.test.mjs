// A student on their own computer, with the extension's own binary.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { eventually, example, scratch, startDaemon } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";
import * as questions from "./question-scenes.mjs";

function makeFolder() {
  const folder = scratch({
    "multiply.mas": readFileSync(example("marie/multiply.mas")),
    "buggy.mas": readFileSync(example("marie/buggy.mas")),
    ...questions.questionFiles,
    "typo.mas": "Input\nOutput\nHlat\n",
    "again.mas": "Load x\nOutput\nHalt\nx, DEC 11\n",
    // As Notepad saves it.
    "home work.txt": Buffer.from("\ufeffload R1, 42\r\njmpEQ R1=R0, 0\r\nhalt\r\n", "utf16le"),
    "bytes.txt": "60 2A FF\n",
    "numbers.txt": "6 7\n",
    "case.txt": "Input\n6 7\nOutput\n42\n",
    "notes.txt": "Remember to load the dishwasher.\n",
  });
  cpSync(example("exercises/multiply"), path.join(folder, "exercise"), { recursive: true });
  return folder;
}

test("VS Code with the binary inside", needsVscode, async (t) => {
  const folder = makeFolder();
  const code = await startVscode(t, folder);
  const { page, machineView } = code;

  await code.scene("Ctrl+F5 runs past breakpoints and reads the console", async () => {
    await code.open("multiply.mas");
    await code.whenUnderstood();
    await code.statusWithTooltip(/with the binary .*steplab-linux/).waitFor();
    await code.setBreakpoint(10);
    await code.press("Control+F5");
    await code.consoleLine("waiting for input").waitFor();
    await code.typeInConsole("6 7");
    await code.consoleLine(/^42/).waitFor();
    await code.whenSessionEnds();
    assert.equal(await page.locator("iframe.webview").count(), 0);
  });

  await code.scene("a program that does not assemble links to its first error", async () => {
    await code.open("typo.mas");
    await code.press("F5");
    const dialog = page.locator(".monaco-dialog-box", { hasText: /typo\.mas:3:1.*Hlat/ });
    await dialog.getByRole("button", { name: "Go to Line 3" }).click();
    await code.status("Ln 3, Col 1").waitFor();
  });

  await code.scene("a comment is toggled, and a restart runs the new text", async () => {
    await code.open("again.mas");
    await code.press("F5");
    await code.consoleLine(/^11/).waitFor();
    await code.waitForStop((line) => line === 3);
    await code.goToLine(4);
    await code.press("Control+/");
    await code.sourceLine(/^\/\sx,/).waitFor();
    await code.insertLine(4, "x, DEC 22");
    await code.toolbar("restart").click();
    await code.consoleLine(/^22/).waitFor();
  });

  await code.scene("the Machine view drives the editor's session", async () => {
    await code.open("buggy.mas");
    await code.press("F5");
    await code.machineStatus("Halted").waitFor();
    await code.sourceLine(/^pointer,.*pointer\s=\s280/).waitFor();

    await code.goToWriteOf("balance");
    await code.waitForStop((line) => line === 10);
    await code.sourceLine(/StoreI.*pointer\s=\s279/).waitFor();

    await machineView.getByLabel("Timeline").press("Home");
    await code.waitForStop((line) => line === 6);
    await code.tile("AC").click();
    await code.press("Enter");
    await machineView.getByLabel("New value of").fill("-5");
    await code.press("Enter");
    await code.variable("AC", "-5").waitFor();
  });

  await code.scene("Why? is asked from VS Code, and marks its lines", () => questions.askWhy(code));
  await code.scene("a trace is copied, and counts last until an edit", () =>
    questions.countAndTrace(code),
  );
  await code.scene("a wrong value opens on its last write", () => questions.debugAWrongValue(code));

  await code.scene("an exported machine reopens with its past", async () => {
    await code.open("buggy.mas");
    await code.press("F5");
    await code.waitForStop((line) => line === 22);
    await code.command("Steplab: Export Machine");
    await code.quickInput("Export Machine").getByRole("button", { name: "OK" }).click();
    await eventually(() => existsSync(path.join(folder, "buggy.steplab")), "the export");
    await code.toolbar("stop").click();
    await code.whenSessionEnds();

    await code.command("Steplab: Open Exported Machine");
    await code.pick("buggy.steplab");
    await code.machineStatus("Halted").waitFor();
    await code.goToWriteOf("balance");
    await code.waitForStop((line) => line === 10);
  });

  await code.scene(
    "a .txt file is recognised by its content, and prose is left alone",
    async () => {
      const ordinary = ["notes.txt", "numbers.txt", "case.txt"];
      for (const name of ordinary) await code.open(name);
      await code.open("home work.txt");
      await code.status("SimpSim").waitFor();
      await code.setBreakpoint(2);
      await code.press("F5");
      await code.waitForStop((line) => line === 2);
      await code.variable("R1", "42").waitFor();
      for (const name of ordinary) {
        await code.open(name);
        await code.status("Plain Text").waitFor();
      }
    },
  );

  await code.scene("a file's machine can be chosen", async () => {
    await code.open("bytes.txt");
    await code.command("Steplab: Choose the Machine for This File");
    await code.answer("Which machine", "toy8-stack");
    await code.status(/stack/i).waitFor();
    await code.press("F5");
    await code.variable("R0", "42").waitFor();
    await code.tile("RSP").waitFor();
  });

  await code.scene("attach offers a daemon's machines", async (scene) => {
    const daemon = await startDaemon(scene, [
      example("marie/sort.mas"),
      example("vole/hello.vole"),
    ]);
    const attach = { type: "steplab", request: "attach", name: "Attach", server: daemon.url };
    mkdirSync(path.join(folder, ".vscode"));
    writeFileSync(
      path.join(folder, ".vscode/launch.json"),
      JSON.stringify({ configurations: [attach] }),
    );
    await code.status("Attach").waitFor();
    await code.press("F5");
    await code.quickInput("Attach to which machine?").getByText("hello").waitFor();
    await code.pick("sort");
    await code.waitForStop();
    await page.locator(".tab.active", { hasText: "sort.mas" }).waitFor();
    await code.toolbar("disconnect").click();
    await code.whenSessionEnds();
  });

  await code.scene("a counterexample leads from the Testing view to the faulty line", async () => {
    await code.open("tests-last.mas");
    await code.command("Testing: Focus on Test Explorer View");
    await code.testCase("Multiply").locator(".monaco-tl-twistie").click();
    const press = async (name, action) => {
      await code.testCase(name).hover();
      await code.testCase(name).getByLabel(action).click();
    };
    await press("times one", "Run Test");
    await code.testCase("times one", "Passed").waitFor();
    assert.equal(await code.testCase("six times seven", "Passed").count(), 0);

    await press("all small products", "Debug Test");
    await code.editor
      .getByText("With input 1 0: expected the output 0, but it was 1.")
      .first()
      .waitFor();
    await questions.followTheWrongProduct(code);

    await code.command("Testing: Focus on Test Explorer View");
    await press("times one", "Debug Test");
    await code.machineStatus("Ready").waitFor();
    const entry = await code.waitForStop((line) => line === 2);
    await code.press("F10");
    await code.waitForStop((line) => line === entry + 1);
    await page.locator('.activitybar a[aria-label*="1 active session"]').waitFor();
  });

  await code.scene("an exercise whose folder is deleted leaves the Testing view", async () => {
    await code.command("Testing: Focus on Test Explorer View");
    await code.testCase("Multiply").waitFor();
    rmSync(path.join(folder, "exercise"), { recursive: true });
    await code.testCase("Multiply").waitFor({ state: "detached" });
  });
});
