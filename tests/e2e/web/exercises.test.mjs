import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { strFromU8, unzipSync } from "fflate";

import { needsBrowser, openPage } from "../support/browser.mjs";
import { example, startDaemon } from "../support/steplab.mjs";
import {
  call,
  dialog,
  downloaded,
  editor,
  holds,
  joinLab,
  networkNoise,
  press,
  region,
  replaceText,
  shows,
  status,
} from "./pages.mjs";
import { answers } from "./questions.mjs";

const file = (name) => example(`exercises/multiply/${name}`);
const solution = readFileSync(file("solution.mas"), "utf8");

test("an exercise is published, failed, debugged, passed and exported", needsBrowser, async (t) => {
  const lab = await call(await startDaemon(t), "POST", "/labs", { name: "Systems" });
  const staff = await openPage(t, lab.staffLink, { tolerate: networkNoise });
  await press(staff, "Exercises");
  await press(staff, "Publish an exercise");
  await dialog(staff).getByLabel("Short name").fill("multiply");
  const files = dialog(staff).getByLabel(".toml file");
  await files.setInputFiles(["exercise.toml", "starter.mas"].map(file));
  await press(staff, "Publish");
  await shows(dialog(staff).getByRole("alert"), "solution.mas");
  await files.setInputFiles(["exercise.toml", "starter.mas", "solution.mas"].map(file));
  await press(staff, "Publish");
  await shows(region(staff, "Published exercises"), "5 points");

  const student = await joinLab(t, lab, "=student/1");
  const panel = region(student, "Exercise");
  await press(student, "Start");
  await shows(editor(student), "product");
  await press(student, "Check");
  await shows(panel.getByLabel("larger numbers: failed"), "This case is hidden.");
  assert.doesNotMatch(await panel.innerText(), /30000/);

  await replaceText(student, readFileSync(file("wrong/tests-last.mas"), "utf8"));
  await press(student, "Check");
  await shows(panel.getByRole("status"), "3 / 5");
  await shows(region(staff, "Scores"), /Multiply.*3 \/ 5/s);
  await press(student, "Debug this failure");
  await shows(student.locator(".strip"), "input 1 0");
  await answers(student, /^Output 1 is 1 because line 18/);
  await status(student, "Paused at line 18");
  await shows(region(student, "Ask the run"), "Add x");
  await press(student, "Run");
  await status(student, "Halted");
  await holds(student, "product", 1);

  await replaceText(student, solution);
  await press(student, "Check");
  await shows(panel.getByRole("status"), "5 / 5");
  await press(staff, "5 / 5");
  await shows(dialog(staff), /5 \/ 5.*3 \/ 5.*0 \/ 5/s);
  await press(staff, "Close");

  const scores = await downloaded(staff, () => press(staff, "Export CSV"));
  assert.match(`${scores.bytes}`, /'=student\/1.*5/);
  const archive = await downloaded(staff, () => press(staff, "Submissions"));
  assert.equal(strFromU8(unzipSync(archive.bytes)["multiply/=student_1.mas"]), solution);
});

const doubling = `isa = "marie"
title = "Double"
description = "Leave twice the input in \`twice\`."

[[case]]
name = "four"
input = "4"
expect = { twice = 8 }
`;

test("a wrong value opens on its last write, until the text is edited", needsBrowser, async (t) => {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  const exercise = { name: "double", exercise: doubling };
  await call(daemon, "POST", `/labs/${lab.id}/exercises`, exercise);
  const page = await joinLab(t, lab, "Ada");
  await press(page, "Start");
  const source = "Input\nStore twice\nSubt twice\nStore twice\nClear\nHalt\ntwice, DEC 0\n";
  await replaceText(page, source);
  await press(page, "Check");
  for (let round = 0; round < 2; round++) {
    await press(page, "Debug this failure");
    await answers(page, /^twice is 0 because line 4/);
    await status(page, "Paused at line 4");
    await shows(region(page, "Selection"), "twice");
    await press(page, "Close the panel");
    await press(page, "Run");
    await status(page, "Halted");
  }

  await replaceText(page, `Clear\n${source}`);
  await press(page, "Debug this failure");
  await shows(page.locator(".notice"), "at the start of the run that failed");
  await status(page, "Ready at line 1");
});

test("a failed call is debugged without the main program", needsBrowser, async (t) => {
  const read = (name) => readFileSync(example(`exercises/reverse/${name}`), "utf8");
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  await call(daemon, "POST", `/labs/${lab.id}/exercises`, {
    name: "reverse",
    exercise: read("exercise.toml"),
    files: { "starter.mas": read("starter.mas"), "solution.mas": read("solution.mas") },
  });
  const page = await joinLab(t, lab, "Student 1");
  await press(page, "Start");
  await replaceText(page, read("wrong/overwrites.mas"));
  await press(page, "Check");
  const failure = region(page, "Exercise").getByLabel("three numbers: failed");
  await shows(failure, "expected list[2] to be 1, but it was 3");
  await failure.getByRole("button", { name: "Debug this failure" }).click();
  await shows(page.locator(".strip"), "a call of reverse");
  await answers(page, /is 3 because line 20/);
  await status(page, "Paused at line 20");
  await press(page, "Run");
  await status(page, "Halted");
});
