// What a student asks about a run, with the editor beside the Machine view.
import assert from "node:assert/strict";

import { eventually } from "../support/steplab.mjs";
import { waitForMarks } from "./line-marks.mjs";

const threeFours = `/ Adds 4 three times.
loop,  Load total
       Add four
       Store total
       Load count
       Subt one
       Store count
       Skipcond 400
       Jump loop
       Halt
       Output
total, DEC 0
four,  DEC 4
count, DEC 3
one,   DEC 1
`;

/** VS Code would expand this case's input if it saw it in a launch configuration. */
const secondLetter = `isa = "marie"
title = "Second letter"
starter = "letter.mas"
io = "char"

[[case]]
name = "a dollar and a brace"
input = "\${env:HOME}"
expect = { letter = 123 }
`;

export const questionFiles = {
  "fours.mas": threeFours,
  "letter.toml": secondLetter,
  "letter.mas": "Input\nStore letter\nInput\nHalt\nletter, DEC 0\n",
};

const stepOf = (code) => code.machineView.getByLabel("Step number").inputValue();

async function runToTheEnd(code) {
  await code.open("fours.mas");
  await code.press("F5");
  await code.machineStatus("Halted").waitFor();
  await code.waitForStop((line) => line === 10);
}

export async function askWhy(code) {
  await runToTheEnd(code);
  const lastStep = await stepOf(code);
  await code.closeMachineView();
  await code.chooseInMenu(await code.showVariable("total", "12"), "Why?");
  await code.answerText(/total is 12/).waitFor();
  await waitForMarks(code, { involved: [2, 3, 4, 12, 13] });
  assert.equal(await stepOf(code), lastStep);

  await code.chainRow("Add four").click();
  await code.waitForStop((line) => line === 3);
  await code.tile("AC", "8").waitFor();
  await code.command("View: Focus First Editor Group");
  await code.command("Steplab: Why Am I Here?");
  await code.chainRow("Skipcond 400").waitFor();
  await code.questions.locator("[role=tab]:focus").waitFor();
  await waitForMarks(code, { involved: [5, 6, 7, 8, 9, 14, 15] });
  assert.equal(await code.stoppedLine(), 3);

  await code.closeMachineView();
  await waitForMarks(code, {});
}

export async function countAndTrace(code) {
  await runToTheEnd(code);
  await code.machineView.getByRole("button", { name: "Ask the run" }).click();
  await code.questions.getByRole("tab", { name: "Trace" }).click();
  await code.questions.getByRole("columnheader", { name: "count" }).waitFor();
  await code.questions.getByLabel("Columns").fill("total");
  await code.press("Enter");
  await code.questions.getByRole("columnheader", { name: "count" }).waitFor({ state: "hidden" });
  await code.questions.getByRole("button", { name: "Copy as CSV" }).click();
  await code.questions.getByText("Copied.").waitFor();
  await code.page.context().grantPermissions(["clipboard-read"]);
  const copied = await code.page.evaluate(() => navigator.clipboard.readText());
  assert.match(copied, /^step,line,instruction,total\r?\n1,2,Load total,0000\r?\n/);

  await code.questions.getByRole("tab", { name: "Visits" }).click();
  const loop = Object.fromEntries([2, 3, 4, 5, 6, 7, 8].map((line) => [line, "3×"]));
  const visits = { counts: { ...loop, 9: "2×", 10: "1×", 11: "0×" }, dimmed: [11] };
  await waitForMarks(code, visits);
  await code.sourceLine(/Jump/).getByText("Jump").click();
  await code.answerText(/line 9.*ran 2 times/).waitFor();
  await code.questions.getByRole("button", { name: "Previous visit" }).click();
  await code.waitForStop((line) => line === 9);
  await eventually(async () => (await stepOf(code)) === "15", "the second visit");

  await code.sourceLine(/Adds/).click();
  await code.press("Control+Home");
  await code.press("Enter");
  await waitForMarks(code, {});
  await code.press("Control+z");
  await waitForMarks(code, visits);
  await code.toolbar("stop").click();
  await waitForMarks(code, {});
  assert.equal(await code.notification(/./).count(), 0);
}

export async function debugAWrongValue(code) {
  await code.open("letter.mas");
  await code.command("Steplab: Check");
  await code.pressInNotification(/Second letter: 0 of 1/, "Debug this failure");
  await code.answerText(/letter is 36/).waitFor();
  await code.waitForStop((line) => line === 2);
  await waitForMarks(code, { involved: [1, 2] });

  await code.toolbar("restart").click();
  await code.machineStatus("Ready").waitFor();
  await code.waitForStop((line) => line === 1);
  await code.press("F10");
  await code.tile("AC", "36").waitFor();
}

/** Follows the failure of the example `tests-last.mas`, which adds x once although y is 0. */
export async function followTheWrongProduct(code) {
  await code.answerText(/is 1 because line 18/).waitFor();
  await code.waitForStop((line) => line === 18);
  await code.chainRow(/Add\s+x/).click();
  await code.waitForStop((line) => line === 8);
  await code.tile("AC", "0").waitFor();
}
