// What a student's page keeps, and how it shares a laptop's screen, during a lab session.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { needsBrowser, typeSlowly } from "../support/browser.mjs";
import { example } from "../support/steplab.mjs";
import { clickLine, goHome, multiply, notice, startLab } from "./lab-pages.mjs";
import {
  button,
  dialog,
  holds,
  isInView,
  press,
  region,
  replaceText,
  saved,
  shows,
  status,
} from "./pages.mjs";

const reverse = (name) => readFileSync(example(`exercises/reverse/${name}`), "utf8");
const sum = {
  program: "sum.mas",
  source: "Input\nAdd x\nStore x\nHalt\nx, DEC 0\n",
  input: "4",
  set: { x: 30 },
};

test("a report comes back without a new check, on any device", needsBrowser, async (t) => {
  const lab = await startLab(t);
  await lab.publish({ keys: "max_checks = 3" });
  const member = await lab.join("Student 1");
  const page = await lab.open(member.link);
  await press(page, "Start");
  await replaceText(page, multiply("wrong/tests-last.mas"));
  await press(page, "Check");
  await shows(region(page, "Exercise").getByRole("status"), "3 / 5");
  await saved(page);
  await page.reload();
  const other = await lab.open(member.link);
  await press(other, "Continue");
  for (const each of [page, other]) {
    await shows(region(each, "Exercise").getByRole("status"), /^3 \/ 5$/);
    await shows(region(each, "Exercise"), "2 checks left");
  }
  await press(other, "Debug this failure");
  await status(other, "Paused at line 18");

  await replaceText(page, multiply("solution.mas"));
  await press(page, "Check");
  await shows(region(other, "Exercise").getByRole("status"), "5 / 5");
});

test("a program with an error uses up a check only after asking", needsBrowser, async (t) => {
  const lab = await startLab(t);
  await lab.publish({ keys: "max_checks = 3" });
  const page = await lab.open((await lab.join("Student 1")).link);
  const panel = region(page, "Exercise");
  await press(page, "Start");
  await status(page, "Ready");
  await replaceText(page, "Clear\nHlat\n");
  await press(page, "Check");
  await shows(dialog(page), /3 checks left.*Hlat/s);
  await press(page, "Cancel");
  await press(page, "Check");
  await press(page, "Check anyway");
  await shows(panel, /2 checks left.*Hlat/s);

  await replaceText(page, "Clear\nHalt\n");
  await press(page, "Check");
  await shows(panel, "1 check left");
});

test("a handout's copy keeps its input and values through an edit", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const machine = await (await lab.dap(t, lab.staffToken)).launchStopped(sum);
  await lab.asStaff("POST", "/handouts", { machine: machine.id });
  const page = await lab.open((await lab.join("Student 1")).link);
  await press(page, "Open");
  const setup = page.getByText("Each run begins with");
  await shows(setup, "input 4 and x = 30");
  await clickLine(page, "Add x");
  await typeSlowly(page, " \nAdd x ");
  await press(page, "Reload");
  await status(page, "Halted");
  await holds(page, "x", 64);

  await press(page, "Clear");
  await setup.waitFor({ state: "detached" });
  await goHome(page);
  await press(page, "Open my copy");
  await status(page, "Ready");
  assert.equal(await setup.count(), 0);
});

test("the editor keeps ten lines in the busiest help session", needsBrowser, async (t) => {
  const lab = await startLab(t);
  await lab.asStaff("POST", "/exercises", {
    name: "reverse",
    exercise: reverse("exercise.toml"),
    files: { "starter.mas": reverse("starter.mas"), "solution.mas": reverse("solution.mas") },
  });
  const member = await lab.join("Student 1");
  const page = await lab.open(member.link);
  const panel = region(page, "Exercise");
  await press(page, "Start");
  await shows(panel.getByLabel("Rules"), /at most 64 cells.*use StoreI.*not use LoadImmi.*to size/);
  await replaceText(page, reverse("wrong/overwrites.mas"));
  await press(page, "Check");
  await button(page, "Debug this failure").first().click();
  await status(page, "Paused at line 20");
  await shows(page.locator(".strip"), "list = 1, [list+1] = 2, [list+2] = 3");
  await clickLine(page, "StoreI");
  await typeSlowly(page, " ");

  const [{ id }] = await lab.ask(member.token, "GET", "/machines");
  const machine = (await (await lab.dap(t, lab.staffToken)).launchStopped(sum)).id;
  await lab.asStaff("PUT", "/presentation", { machine });
  await lab.asStaff("POST", "/handouts", { machine });
  await lab.ask(member.token, "PUT", "/members/me/hand", { machine: id });
  await lab.asStaff("POST", `/members/${member.id}/hand/answer`, { text: "Swap them." });
  for (const line of [18, 19, 20])
    await lab.asStaff("POST", `/machines/${id}/notes`, { text: `Look at ${line}.`, line });
  for (const name of ["Presentation", "New handout", "Answer to your hand"])
    await notice(page, name).waitFor();
  await shows(region(page, "Notes"), "Look at 20");

  const assertRoom = async (...inView) => {
    const { height } = await page.locator(".editor-text:visible").boundingBox();
    assert.ok(height >= 10 * 21, `the editor has ${height} pixels`);
    for (const each of inView) assert.ok(await isInView(each), `${each}`);
  };
  await assertRoom(page.getByText("Look at 20."), button(page, "Add note"));
  await press(page, "Show the exercise");
  await region(page, "Notes").waitFor({ state: "hidden" });
  await assertRoom(panel.getByText("expected list[2] to be 1"));
});
