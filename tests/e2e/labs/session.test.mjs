// A whole lab session: 30 scripted students, a real page for the instructor and one for a student.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { needsBrowser } from "../support/browser.mjs";
import { eventually } from "../support/steplab.mjs";
import {
  chooseFiles,
  clickLine,
  followsStep,
  goHome,
  inSeconds,
  leaveNote,
  link,
  multiply,
  notedLines,
  row,
  startLab,
  submitExercise,
} from "../web/lab-pages.mjs";
import {
  atStep,
  button,
  choose,
  dialog,
  downloaded,
  press,
  region,
  replaceText,
  saved,
  shows,
  startExample,
} from "../web/pages.mjs";
import { answers, becomes } from "../web/questions.mjs";

const solution = multiply("solution.mas");
const testsLast = multiply("wrong/tests-last.mas");
const adds = multiply("wrong/adds.mas");

/** The exercise is first published with a wrong answer, which gives `adds` a point for 9 + 1. */
const withWrongCase = (text) => text.replace("output = [9]", "output = [10]");

/** Each kind of student checks `early` before the due time and `late` after it. */
const kinds = [
  { count: 10, early: [testsLast], late: [], mark: "3" },
  { count: 8, early: [adds, solution], late: [], mark: "5" },
  { count: 3, early: [solution, "Halt"], late: [], mark: "5" },
  { count: 3, early: [adds], late: [solution], mark: "0" },
  { count: 3, early: [testsLast], late: [solution], mark: "3" },
  { count: 1, early: [], late: [solution], mark: "5", isExtended: true },
  { count: 1, early: [], late: [solution], mark: "0" },
  { count: 1, early: [], late: [], mark: "" },
];
const inBrowser = { early: [], late: [], mark: "5" };
const plans = [...kinds.flatMap((kind) => Array(kind.count).fill(kind)), inBrowser];

/** Gives the class's gradebook as Canvas exports it, with these marks for the exercise. */
function gradebook(markOf) {
  const rows = plans.map((plan, index) => {
    const n = index + 1;
    return `"Family${n}, Given${n}",${100 + n},,s${n}@example.edu,CS 101,7.00,${markOf(plan)},`;
  });
  return [
    "Student,ID,SIS User ID,SIS Login ID,Section,Essay (101),Multiply (102),Current Score",
    ",,,,,Manual Posting,Manual Posting,",
    "    Points Possible,,,,,10.00,5.00,(read only)",
    ...rows,
    '"Student, Test",99,,3f9a1c0b7e,CS 101,,,',
    "",
  ].join("\n");
}

async function importRoster(lab, body) {
  const response = await fetch(`${lab.daemon.url}${lab.path}/roster`, {
    method: "POST",
    headers: { authorization: `Bearer ${lab.staffToken}` },
    body,
  });
  const members = await response.json();
  assert.equal(members.length, plans.length, members.error);
  return members.map((member, index) => ({ ...member, ...plans[index] }));
}

test(
  "a session of 30 students ends with the right marks in the gradebook",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const emptyGradebook = gradebook(() => "");
    const scripted = await importRoster(lab, emptyGradebook);
    const real = scripted.pop();
    const exercise = await lab.publish({ keys: `due = ${inSeconds(3600)}`, edit: withWrongCase });
    const staff = await lab.open(lab.staffLink);
    const student = await lab.open(real.link);
    const everyone = (work) => Promise.all(scripted.map(work));
    const checkAll = (when) =>
      everyone(async (member) => {
        for (const source of member[when]) await lab.check(member, exercise, source);
      });

    await t.test("the class follows a presentation", async () => {
      await press(staff, "My programs");
      await startExample(staff, "marie/buggy.mas");
      await press(staff, "Present");
      await link(student, "Follow").click();
      const followers = await everyone(async ({ token }) => {
        const dap = await lab.dap(t, token);
        await dap.attachStopped({ follow: true });
        return dap;
      });
      await shows(staff.getByLabel("Presentation"), "31 following");
      for (const step of [1, 2, 3]) {
        await press(staff, "Step");
        await atStep(staff, step);
      }
      await followsStep(student, 3);
      for (const dap of followers) await eventually(async () => (await dap.state()).step === 3);
      await press(staff, "Stop presenting");
      for (const dap of followers) await dap.event("terminated");
    });

    await t.test("everyone gets the handout at its step", async () => {
      await press(staff, "Hand out");
      await press(staff, "Hand it out");
      await press(student, "Open");
      await atStep(student, 3);
      await everyone(async ({ token }) => {
        const [{ id }] = await lab.ask(token, "GET", "/handouts");
        assert.equal((await lab.ask(token, "POST", `/handouts/${id}/copies`, {})).steps, 3);
      });
    });

    await t.test("the instructor finds the wrong case, and corrects it", async () => {
      await goHome(student);
      await press(student, "Start");
      await replaceText(student, testsLast);
      await press(student, "Check");
      await shows(region(student, "Exercise").getByRole("status"), "2 / 5");
      await checkAll("early");

      await goHome(staff);
      await press(staff, "Exercises");
      await link(staff, "Mistakes").click();
      await shows(region(staff, "times one"), /22 students.*expected the output 10, but it was 9/);
      await link(staff, "All exercises").click();
      await choose(staff, "Actions for Multiply", "Replace");
      await submitExercise(staff, "Replace", { keys: `due = ${inSeconds(3600)}` });
      await shows(region(student, "Exercise"), /Your mark is 3 of 5.*cases have changed/);
    });

    await t.test("the instructor finds the shared mistake, and leaves a note", async () => {
      await link(staff, "Mistakes").click();
      const group = region(staff, "all small products");
      await shows(group, /14 students.*With input 1 0/);
      await row(group, real.name).getByRole("button", { name: "Debug" }).click();
      await answers(staff, /^Output 1 is 1 because line 18/);

      await goHome(staff);
      await row(staff, real.name).getByRole("link", { name: "multiply" }).click();
      await press(staff, "Show their latest text");
      await press(staff, "Notes");
      await clickLine(staff, /Add\s+x/);
      await leaveNote(staff, "If y is 0?");
      await becomes(() => notedLines(student), ["Add x"]);
      await replaceText(student, solution);
      await press(student, "Check");
      await shows(region(student, "Exercise").getByRole("status"), "5 / 5");
      await saved(student);
    });

    await t.test("the due time passes, for all but one", async () => {
      await goHome(staff);
      await press(staff, "Exercises");
      await choose(staff, "Actions for Multiply", "Give an extension");
      const { name } = scripted.find(({ isExtended }) => isExtended);
      await dialog(staff).getByLabel("Student").selectOption(name);
      await dialog(staff).getByLabel("Their due time").fill("2099-01-01T12:00");
      await press(staff, "Give the extension");
      await shows(region(staff, "Scores"), "extended to");

      const due = inSeconds(2);
      await lab.publish({ keys: `due = ${due}` });
      await shows(region(student, "Exercise"), "Was due");
      await sleep(Math.max(Date.parse(due) - Date.now(), 0) + 50);
      await checkAll("late");
    });

    await t.test("after a crash, the marks go into the instructor's own file", async () => {
      await lab.daemon.stop("SIGKILL");
      for (const page of [staff, student]) await page.getByText("Reconnecting").waitFor();
      await lab.crashAndRestart();
      for (const page of [staff, student])
        await page.getByText("Reconnecting").waitFor({ state: "detached" });
      await student.reload();
      await becomes(() => notedLines(student), ["Add x"]);
      await shows(region(student, "Exercise"), "Your mark is 5 of 5");
      await button(staff, "0 / 5, late").waitFor();
      await staff.getByText("Regrading").first().waitFor({ state: "detached" });

      await choose(staff, "Actions for Multiply", "Fill in a gradebook");
      const file = dialog(staff).getByLabel("CSV file");
      await chooseFiles(file, { "slides.csv": "%PDF-1.7\n" });
      await dialog(staff).getByRole("alert").waitFor();
      await chooseFiles(file, { "grades.csv": emptyGradebook });
      await dialog(staff).getByLabel("Column for the scores").selectOption("Multiply (102)");
      const filled = await downloaded(staff, () => press(staff, "Fill it in"));
      await shows(dialog(staff), "30 scores");
      assert.equal(filled.name, "grades.csv");
      assert.equal(
        `${filled.bytes}`,
        gradebook(({ mark }) => mark),
      );
    });
  },
);
