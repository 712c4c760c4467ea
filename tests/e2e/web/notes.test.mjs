// Notes on lines and steps, and written answers to raised hands.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, typeSlowly } from "../support/browser.mjs";
import {
  clickLine,
  goHome,
  leaveNote,
  link,
  notedLines,
  notice,
  row,
  startLab,
  typeInto,
} from "./lab-pages.mjs";
import {
  atStep,
  button,
  dialog,
  editor,
  press,
  region,
  saved,
  shows,
  status,
  textOf,
} from "./pages.mjs";
import { becomes } from "./questions.mjs";

const work = { name: "work", isa: "marie", source: "Load x\nAdd x\nStore x\nHalt\nx, DEC 2\n" };
const note = (page, hasText) => region(page, "Notes").getByRole("listitem").filter({ hasText });

test("notes stay with their line and step, for student and staff", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const page = await lab.openProgram((await lab.join("Student 1")).token, work);
  const staff = await lab.open(lab.staffLink);
  await press(page, "Run");
  await status(page, "Halted");
  await press(page, "Step back");
  await atStep(page, 3);
  await press(page, "Notes");
  await leaveNote(page, "<b>4?</b>");
  await row(staff, "Student 1").getByLabel("1 note").click();

  await clickLine(staff, "Add x");
  await leaveNote(staff, "Why add");
  await shows(note(page, "Why add"), /^Staffline 2/);
  await becomes(() => notedLines(page), ["Add x"]);
  assert.equal(await note(page, "Why add").getByLabel("Delete this note").count(), 0);
  await press(staff, "Go to the first step");
  await atStep(page, 0);
  await press(staff, "step 3");
  await atStep(page, 3);

  // The mark moves with each key, with no help from the server.
  await page.route("**/notes/placement", (route) => route.abort());
  await clickLine(page, "Load x");
  await typeSlowly(page, " \n/ a\n");
  assert.deepEqual(await notedLines(page), ["Add x"]);
  await shows(note(page, "Why add"), "line 4");
  await page.unroute("**/notes/placement");
  await saved(page);
  await shows(note(staff, "Why add"), "line 2");
  await press(staff, "Show their latest text");
  await shows(note(staff, "Why add"), "line 4");
  await becomes(() => notedLines(staff), ["Add x"]);

  await press(note(page, "Why add"), "line 4");
  await page.keyboard.press("Shift+End");
  await typeSlowly(page, "Subt x ");
  await shows(note(page, "Why add"), "line 4, which was Add x");
  await press(page, "Restart");
  await shows(note(page, "4?"), "step 3 of an earlier run");

  await saved(page);
  await page.reload();
  await becomes(() => notedLines(page), ["Subt x"]);
  assert.ok(await region(page, "Notes").isHidden(), "notes that have been seen stay closed");
  await press(page, "Notes (2)");
  await note(page, "4?").getByLabel("Delete this note").click();
  await button(staff, "Notes (1)").waitFor();
  await goHome(page);
  await region(page, "My programs").getByLabel("1 note").waitFor();
});

test("a note on a line is never typed into the program", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const page = await lab.openProgram((await lab.join("Student 1")).token, work);
  await press(page, "Notes");
  await clickLine(page, "Add x");
  await typeSlowly(page, "One\n");
  await shows(note(page, "One"), "line 2");

  await press(page, "Hide the notes");
  const { y, height } = await editor(page).locator(".cm-line").nth(3).boundingBox();
  const { x, width } = await page.locator(".cm-notes").boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
  await typeSlowly(page, "Two\n");
  await shows(note(page, "Two"), "line 4");
  assert.equal(await textOf(page), work.source);

  await clickLine(page, "Halt");
  await typeSlowly(page, " / a");
  await shows(editor(page), "Halt / a");
});

test("no key changes the staff's view of a student's program", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const { url } = await lab.ask((await lab.join("Student 1")).token, "POST", "/machines", work);
  const staff = await lab.open(`${url}#token=${lab.staffToken}`);
  await status(staff, "Ready");
  await clickLine(staff, "Load x");
  for (const key of ["Enter", "Tab", "a", "Backspace", "Alt+ArrowDown", "Control+Shift+k"]) {
    await editor(staff).press(key);
    assert.equal(await textOf(staff), work.source, key);
  }

  await press(staff, "Notes");
  for (const [text, line] of [
    ["Store x", 3],
    ["Add x", 2],
  ]) {
    await clickLine(staff, text);
    await typeSlowly(staff, `n${line}\n`);
    await shows(note(staff, `n${line}`), `line ${line}`);
  }
  await becomes(() => notedLines(staff), ["Add x", "Store x"]);
});

test("an answer to a raised hand finds the student on any page", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const page = await lab.openProgram((await lab.join("Student 1")).token, work);
  const staff = await lab.open(lab.staffLink);
  await press(page, "Raise hand");
  await typeInto(dialog(page).getByRole("textbox"), "Stuck\n");
  await button(page, "Lower hand").waitFor();
  await goHome(page);

  await press(staff, "Answer");
  await shows(dialog(staff), "Stuck");
  await typeInto(dialog(staff).getByLabel("Your answer"), "Step <i>");
  await press(staff, "Send");
  await staff.getByLabel("Raised hands").waitFor({ state: "detached" });
  const answer = notice(page, "Answer to your hand");
  await shows(answer, "Staff answers: Step <i>");
  await button(page, "Raise hand").waitFor();
  await link(page, "Open the program").click();
  await note(page, "Step <i>").waitFor();
  await press(page, "Got it");
  await answer.waitFor({ state: "detached" });
});
