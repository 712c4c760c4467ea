// What a student does with the WebAssembly build. Each scene is played in both extension hosts.
import { appendFileSync, cpSync, readFileSync } from "node:fs";
import path from "node:path";

import { endlessPrinter } from "../dap/programs.mjs";
import { slowEcho } from "../grading/slow.mjs";
import { example, scratch } from "../support/steplab.mjs";
import { debugAFailedCase } from "./described-scenes.mjs";
import { followTheWrongProduct } from "./question-scenes.mjs";

/** It counts through 48 bits in silence, so it never halts and its loop is never proven. */
const spinner = [
  ...["a", "b", "c"].map(
    (n) => `step${n}, Load ${n}\nAdd one\nStore ${n}\nSkipcond 400\nJump stepa`,
  ),
  "Halt\na, DEC 0\nb, DEC 0\nc, DEC 0\none, DEC 1\n",
].join("\n");

export function makeFolder() {
  const folder = scratch({
    "buggy.mas": readFileSync(example("marie/buggy.mas")),
    "typo.mas": "Load x\nOutput\nHlat\nx, DEC 11\n",
    "printer.mas": endlessPrinter,
    "spin.mas": spinner,
    "slow.mas": slowEcho(500),
    "answer.mas": "Load x\nOutput\nHalt\nx, DEC 42\n",
  });
  cpSync(example("exercises/multiply"), path.join(folder, "exercise"), { recursive: true });
  cpSync(example("simpletron"), path.join(folder, "simpletron"), { recursive: true });
  return folder;
}

/** No input crashes the real engine, so this makes its workers fail on the console line `boom`. */
export function plantCrash(extension) {
  const fail = `(message) => { if (message.text?.includes('"expression":"boom"')) throw new Error("boom"); }`;
  appendFileSync(
    path.join(extension, "node/worker.js"),
    `require("node:worker_threads").parentPort.on("message", ${fail});`,
  );
  appendFileSync(
    path.join(extension, "web/worker.js"),
    `addEventListener("message", ({ data }) => (${fail})(data));`,
  );
}

export async function findTheBug(code) {
  await code.open("buggy.mas");
  await code.whenUnderstood();
  await code.statusWithTooltip("with the WebAssembly build").waitFor();
  await code.setBreakpoint(21);
  await code.press("F5");
  await code.waitForStop((line) => line === 21);
  await code.cell("balance", "0000").waitFor();
  await code.toolbar("step-back").click();
  await code.waitForStop((line) => line === 20);
  await code.goToWriteOf("balance");
  await code.waitForStop((line) => line === 10);
  await code.cell("balance", "0064").waitFor();

  await code.command("View: Focus First Editor Group");
  await code.goToLine(17);
  await code.press("Shift+End");
  await code.type("Skipcnd 400");
  await code.editor.locator(".squiggly-error").first().waitFor();
  await code.press("F5");
  // The old run's stop is shown again, which moves the cursor to its line.
  await code.status("Ln 10,").waitFor();
  await code.pressInNotification(/old run stays.*buggy\.mas:17/, "Go to Line 17");
  await code.status("Ln 17, Col 1").waitFor();
  await code.press("Shift+End");
  await code.type("Skipcond 400");
  await code.press("F5");
  await code.waitForStop((line) => line === 21);
  await code.variable("AC", "100").waitFor();
  await code.tile("AC", "100").waitFor();
}

export async function pauseAFlood(code) {
  await code.open("printer.mas");
  await code.press("F5");
  // The first negative number is on line 32,768.
  await code.consoleLine(/^-\d/).waitFor();
  await code.toolbar("pause").click();
  await code.waitForStop();
}

export async function surviveACrash(code) {
  await code.open("spin.mas");
  await code.press("F5");
  await code.machineStatus("Running").waitFor();
  await code.toolbar("pause").click();
  await code.waitForStop();

  await code.insertLine(1, "/ mine");
  await code.typeInConsole("boom");
  await code.notification(/simulator crashed .*boom.* Your text is safe/).waitFor();
  await code.whenSessionEnds();
  await code.sourceLine(/^\/\smine/).click();
  await code.press("F5");
  await code.machineStatus("Running").waitFor();
}

export async function checkAnExercise(code) {
  await code.open("tests-last.mas");
  await code.command("Steplab: Check");
  await code.pressInNotification(/3 of 5 points.*With input 1 0/, "Debug this failure");
  await followTheWrongProduct(code);
}

export async function checkADescribedMachine(code) {
  await code.open("buggy.sml");
  await code.whenUnderstood();
  await debugAFailedCase(code);
}
