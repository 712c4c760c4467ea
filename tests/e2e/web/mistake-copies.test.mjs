// The staff's copy of a student's check stays that student's work, and is not lost unasked.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser } from "../support/browser.mjs";
import { goHome, link, multiply, notice, row, startLab } from "./lab-pages.mjs";
import {
  button,
  dialog,
  editor,
  press,
  region,
  replaceText,
  saved,
  shows,
  status,
} from "./pages.mjs";

const label = (page) => page.getByLabel("Mistake", { exact: true });
const debugButton = (page, name) => button(row(region(page, "Mistakes"), name), "Debug");

async function startWithMistakes(t) {
  const lab = await startLab(t);
  const exercise = await lab.publish();
  const members = [await lab.join("Student 1"), await lab.join("Student 2")];
  for (const [index, member] of members.entries())
    await lab.check(member, exercise, `/ Work ${index + 1}\n${multiply("wrong/tests-last.mas")}`);
  const staff = await lab.open(lab.staffLink);
  await press(staff, "Exercises");
  await link(staff, "Mistakes").click();
  return { lab, members, staff };
}

test("a copy keeps its author, and its edits until staff agree", needsBrowser, async (t) => {
  const { lab, members, staff } = await startWithMistakes(t);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await staff.route("**/machines", async (route) => {
    if (route.request().method() === "POST") await held;
    await route.continue();
  });
  await debugButton(staff, "Student 1").click();
  await debugButton(staff, "Student 2").click({ force: true });
  release();
  await shows(label(staff), "Student 1 checked");
  await shows(editor(staff), "Work 1");
  const copies = await lab.asStaff("GET", "/machines");
  assert.deepEqual(
    copies.map(({ workOf }) => workOf),
    [members[0].id],
  );

  await staff.reload();
  await shows(label(staff), "your own copy of a program that Student 1 checked");
  await replaceText(staff, "Halt");
  await saved(staff);
  await staff.goBack();
  await debugButton(staff, "Student 2").click();
  await shows(dialog(staff), "Your edits to it will be lost");
  await press(staff, "Cancel");
  assert.equal((await lab.asStaff("GET", `/machines/${copies[0].id}`)).source, "Halt");
  await debugButton(staff, "Student 2").click();
  await press(staff, "Replace it");
  await shows(label(staff), "Student 2 checked");

  await goHome(staff);
  await press(staff, "My programs");
  await press(staff, "Start");
  await shows(editor(staff), "Your code goes here");
});

test("a copy is shown and handed out only with its author's consent", needsBrowser, async (t) => {
  const { lab, members, staff } = await startWithMistakes(t);
  const page = await lab.open(members[0].link);
  await debugButton(staff, "Student 1").click();
  await status(staff, "Paused at line");
  assert.equal(await button(staff, "Hand out").count(), 0);
  await press(staff, "Ask to present");
  await shows(dialog(staff), "even if its case is hidden");
  await button(dialog(staff), "Ask to present").click();
  await shows(notice(page, "Presentation"), /program of your last check.*your name.*handouts/);
  await press(page, "Show it");
  await button(staff, "Hand out").waitFor();

  await staff.goBack();
  await debugButton(staff, "Student 2").click();
  await shows(dialog(staff), "Its presentation will end");
  await press(staff, "Cancel");
  assert.equal((await lab.asStaff("GET", "/presentation")).state, "live");
});
