// A package with no binary and no WebAssembly build, so that everything must run on a server.
import assert from "node:assert/strict";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { echoExercise, slowEcho } from "../grading/slow.mjs";
import { needsOpenssl, selfSigned } from "../support/certificate.mjs";
import { anyGdb, steplabGdb } from "../support/gdb.mjs";
import { eventually, example, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";
import { followTheWrongProduct } from "./question-scenes.mjs";
import * as browser from "../web/pages.mjs";

const skip = needsVscode.skip || needsOpenssl.skip || (!anyGdb && "gdb is not installed");

async function succeed(...args) {
  const { status, stdout, stderr } = await steplab(args);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

/** Node 18's own recursive listing takes a socket for a folder. */
function filesThatHold(text, folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return filesThatHold(text, file);
    return entry.isFile() && readFileSync(file).includes(text) ? [file] : [];
  });
}

test("VS Code with no simulator of its own", { skip }, async (t) => {
  const { cert, key } = await selfSigned();
  const tls = ["--tls-cert", cert, "--tls-key", key];
  let daemon = await startDaemon(t, tls);
  const server = daemon.url.replace("http", "https");
  const admin = ["--token", await succeed("admin-token", "--data", daemon.data), "--ca", cert];
  const lab = JSON.parse(
    await succeed("lab", "create", "Systems", "--server", server, ...admin, "--json"),
  );
  await succeed("exercise", "publish", lab.staffLink, example("exercises/multiply"), "--ca", cert);

  // The extension starts by trusting a certificate that is not the server's.
  const caFile = (await selfSigned()).cert;
  const folder = scratch({
    "product.mas": readFileSync(example("marie/multiply.mas")),
    "slow.mas": slowEcho(500),
  });
  const code = await startVscode(t, folder, {
    packaging: ["--no-binary"],
    alter: (extension) => rmSync(path.join(extension, "engine.wasm"), { force: true }),
    settings: { "steplab.caFile": caFile },
  });
  const { page } = code;

  async function crash(whileAway) {
    await daemon.stop("SIGKILL");
    await code.consoleLine("Reconnecting").waitFor();
    await whileAway?.();
    daemon = await startDaemon(t, tls, daemon);
    await code.consoleLine("Reconnected").waitFor();
  }

  async function join(link) {
    await code.command("Steplab: Join Lab");
    await code.answer("The link that your lab gave you", link);
  }

  await code.scene("F5 says that there is no simulator, and can use any daemon", async (scene) => {
    await code.open("product.mas");
    await code.status("Steplab").locator(".codicon-warning").waitFor();
    await code.press("F5");
    await code.pressInNotification(`no simulator for ${process.platform}`, "Use a Daemon");
    await code.answer("The daemon that F5 runs on", (await startDaemon(scene)).url);
    await code.whenUnderstood();
    await code.press("F5");
    await code.machineStatus("Waiting for input").waitFor();
  });

  await code.scene("joining verifies the certificate", async () => {
    await join(lab.joinLink);
    await code.notification(/certificate of .* cannot be trusted/).waitFor();
    copyFileSync(cert, caFile);
    await join(lab.joinLink);
    await code.answer("Your name", "student-1");
    await code.status("Steplab: Systems").waitFor();
  });

  await code.scene("a session and the language server outlive the daemon", async () => {
    await code.open("product.mas");
    await code.whenUnderstood();
    await code.setBreakpoint(17);
    await code.press("F5");
    await code.machineStatus("Waiting for input").waitFor();
    await code.typeInConsole("6 7");
    await code.waitForStop((line) => line === 17);
    await code.toolbar("continue").click();
    await code.variable("AC", "12").waitFor();

    await code.status("Raise hand").click();
    await code.answer("What do you need help with?", "Is this right?");
    await code.status("Hand raised").waitFor();

    // An acknowledged edit is on disk, and the position with it.
    await code.typeInConsole("one = 1");
    await code.consoleLine(/^1\b/).waitFor();
    await crash(() => code.status("(connecting)").waitFor());
    await code.tile("AC", "12").waitFor();
    await code.waitForStop((line) => line === 17);
    await code.toolbar("continue").click();
    await code.variable("AC", "18").waitFor();
    await page.locator(".tab.active", { hasText: "product.mas" }).waitFor();
    await code.insertLine(9, "Lode one");
    await code.editor.locator(".squiggly-error").first().waitFor();

    await code.status("Hand raised").click();
    await code.status("Raise hand").waitFor();
  });

  await code.scene("Check reports a failure, and debugs it", async () => {
    await code.command("Steplab: Open Exercise");
    await code.pick("Multiply");
    await code.sourceLine(/Your\scode\sgoes\shere/).waitFor();
    const wrong = readFileSync(example("exercises/multiply/wrong/tests-last.mas"));
    writeFileSync(path.join(folder, "multiply.mas"), wrong);
    await code.sourceLine(/Passes\severy\slisted\scase/).waitFor();

    await code.command("Steplab: Check");
    await code.pressInNotification(/3 of 5 points.*With input 1 0/, "Debug this failure");
    await followTheWrongProduct(code);
    assert.match(
      await succeed("exercise", "scores", lab.staffLink, "--ca", cert),
      /student-1\W+3\b/,
    );
  });

  await code.scene("a case that passed is debugged, and a deleted exercise goes", async () => {
    await code.open("multiply.mas");
    await code.command("Testing: Focus on Test Explorer View");
    const passed = code.testCase("six times seven");
    if ((await passed.count()) === 0) {
      await code.testCase("Multiply").locator(".monaco-tl-twistie").click();
    }
    await passed.hover();
    await passed.getByLabel("Debug Test").click();
    await code.machineStatus("Ready").waitFor();
    await code.toolbar("continue").click();
    await code.consoleLine(/^42/).waitFor();

    await code.command("Testing: Focus on Test Explorer View");
    await succeed("exercise", "remove", lab.staffLink, "multiply", "--ca", cert);
    await code.testCase("Multiply").waitFor({ state: "detached" });
  });

  await code.scene("a long check shows its progress, and a lost one says so", async () => {
    const { exercise, files } = echoExercise(100);
    const echo = scratch({ "echo.toml": exercise, ...files });
    await succeed("exercise", "publish", lab.staffLink, path.join(echo, "echo.toml"), "--ca", cert);
    await code.open("slow.mas");

    await code.command("Steplab: Check");
    await code.pick("in the lab");
    await code.status(/Checking: \d+%/).waitFor();
    await daemon.stop("SIGKILL");
    daemon = await startDaemon(t, tls, daemon);
    await code.notification(/lost track of this work/).waitFor();
  });

  await code.scene("a lab that is down says so, and leaving lowers the hand", async () => {
    await code.open("product.mas");
    await daemon.stop("SIGKILL");
    await code.press("F5");
    await code.notification(/Cannot reach the lab .* its server is not running/).waitFor();
    assert.equal(await page.locator(".monaco-dialog-box").count(), 0);
    daemon = await startDaemon(t, tls, daemon);

    const hands = async () => {
      const members = await succeed("lab", "members", lab.staffLink, "--ca", cert, "--json");
      return JSON.parse(members).filter(({ hand }) => hand).length;
    };
    await code.status("Raise hand").click();
    await code.answer("What do you need help with?", "");
    await eventually(hands);
    await code.command("Steplab: Leave Lab");
    await page
      .locator(".monaco-dialog-box")
      .getByRole("button", { name: "Leave", exact: true })
      .click();
    await eventually(async () => (await hands()) === 0);
  });

  await code.scene("a TA helps a student in a browser, with gdb, across a crash", async (scene) => {
    const student = await browser.joinLab(scene, lab, "student-2", {
      ignoreHTTPSErrors: true,
      tolerate: browser.networkNoise,
    });
    await browser.startExample(student, "marie/buggy.mas");
    await browser.press(student, "Run");
    await browser.status(student, "Halted");
    await browser.press(student, "Raise hand");
    await browser.enter(browser.dialog(student).getByRole("textbox"), "My balance is gone");

    await join(lab.staffLink);
    await code.status("Steplab: Systems").waitFor();
    await code.status("Raise hand").waitFor({ state: "hidden" });
    await code.command("Steplab: Attach to Machine");
    const first = code.quickInput("Attach to which machine?").locator(".monaco-list-row").first();
    await first.filter({ hasText: /student-2: buggy.*My balance is gone/ }).click();
    await code.waitForStop((line) => line === 22);
    await code.whenUnderstood();
    await code.goToWriteOf("balance");
    await browser.status(student, "at line 10");
    await code.waitForStop((line) => line === 10);
    await code.goToLine(1);
    await code.machineStatus("line 10").getByRole("button").click();
    await code.status("Ln 10,").waitFor();

    const gdb = await steplabGdb(scene, [student.url(), "--token", lab.staffToken, "--ca", cert]);
    assert.equal(await gdb.print("balance"), "100");
    await gdb.run("stepi");
    await code.waitForStop((line) => line === 11);
    await gdb.run("set var balance = 55");
    await code.cell("balance", "0037").waitFor();
    const step = await gdb.step();

    await crash();
    await code.cell("balance", "0037").waitFor();
    await code.waitForStop((line) => line === 11);
    await browser.atStep(student, step);
    await code.toolbar("step-back").click();
    await browser.atStep(student, step - 1);
    await browser.holds(student, "balance", 100);
    assert.equal(await code.notification(/failed/).count(), 0);
    await browser.press(student, "Run backwards");
    await code.waitForStop((line) => line === 6);
    await eventually(
      async () => (await gdb.run("monitor steps")).includes("Step 0"),
      "gdb to be back",
    );
  });

  await t.test("no token is in a setting or a log", () => {
    assert.deepEqual(filesThatHold(lab.staffToken, code.userData), []);
  });
});
