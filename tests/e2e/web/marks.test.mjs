// What decides a student's mark, as the student and the staff see it.
import assert from "node:assert/strict";
import { test } from "node:test";

import { strFromU8, unzipSync } from "fflate";

import { needsBrowser } from "../support/browser.mjs";
import {
  chooseFiles,
  goHome,
  link,
  multiply,
  multiplyFiles,
  row,
  startLab,
  submitExercise,
  typeInto,
} from "./lab-pages.mjs";
import {
  button,
  choose,
  dialog,
  downloaded,
  editor,
  enter,
  press,
  region,
  replaceText,
  shows,
  startExample,
  status,
} from "./pages.mjs";
import { answers, becomes } from "./questions.mjs";

/** This counts in two cells, so it takes billions of steps to repeat itself. */
const slowCounter = `a, Load x\nAdd one\nStore x\nSkipcond 400\nJump a
Load y\nAdd one\nStore y\nJump a\nx, DEC 0\ny, DEC 0\none, DEC 1\nproduct, DEC 0\n`;
const solution = multiply("solution.mas");

test("a program is tied to its exercise by choice, and never by name", needsBrowser, async (t) => {
  const lab = await startLab(t);
  await lab.publish();
  const page = await lab.open((await lab.join("Student 1")).link);
  await startExample(page, "marie/multiply.mas");
  assert.equal(await button(page, "Check").count(), 0);
  await goHome(page);
  await press(page, "Start");
  await shows(editor(page), "Your code goes here");
  await choose(page, "File", "Rename");
  await enter(dialog(page).getByLabel("Name"), "homework");
  await shows(page.getByRole("heading", { level: 1 }), "homework");
  await page.reload();
  await choose(page, "File", "Stop using for the exercise");
  await button(page, "Check").waitFor({ state: "detached" });

  await goHome(page);
  await link(page, "multiply").click();
  await choose(page, "File", "Use for the exercise “Multiply”");
  await button(page, "Check").waitFor();
  await page.reload();
  await press(page, "Check");
  await shows(region(page, "Exercise"), /six times seven[\d,]+ steps.*takes \d+ cells/);
});

test("typing an exercise's title offers to replace it", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const { id } = await lab.publish({ edit: (text) => text.replace('"Multiply"', '"A product"') });
  const staff = await lab.open(lab.staffLink);
  const published = async () => (await lab.asStaff("GET", "/exercises")).map((it) => it.id);
  await press(staff, "Exercises");
  await press(staff, "Publish an exercise");
  await typeInto(dialog(staff).getByLabel("Short name"), "a Product");
  await shows(dialog(staff), "“A product” is already published");
  await submitExercise(staff, "Replace");
  assert.deepEqual(await published(), [id]);

  await choose(staff, "Actions for Multiply", "Replace");
  await submitExercise(staff, "Replace", { keys: "max_checks = 7" });
  await shows(row(staff, "Multiply"), "at most 7 checks");
  assert.deepEqual(await published(), [id]);

  await press(staff, "Publish an exercise");
  await typeInto(dialog(staff).getByLabel("Short name"), "Multiply");
  await dialog(staff).getByLabel("Keep it").check();
  await submitExercise(staff, "Publish");
  assert.equal((await published()).length, 2);
});

test("files are added one by one, and a publication says what it did", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const exercise = await lab.publish();
  await lab.check(await lab.join("Student 1"), exercise, solution);
  const staff = await lab.open(lab.staffLink);
  const add = (files) => chooseFiles(dialog(staff).getByLabel(".toml file"), files);
  const { "exercise.toml": toml, ...programs } = multiplyFiles();
  await press(staff, "Exercises");
  await press(staff, "Publish an exercise");
  await typeInto(dialog(staff).getByLabel("Short name"), "Lab 2");
  await add({ "exercise.toml": toml });
  await press(staff, "Publish");
  await shows(dialog(staff).getByRole("alert"), /^exercise\.toml:\d+.*solution\.mas/);
  await add(programs);
  await press(staff, "Publish");
  await shows(dialog(staff), "the exercise multiply has it too");
  await press(staff, "Replace the older one");
  await shows(staff.locator(".notice"), "the marks stay");
  assert.deepEqual(
    (await lab.asStaff("GET", "/exercises")).map(({ id }) => id),
    [exercise.id],
  );
  await button(staff, "5 / 5").waitFor();

  await choose(staff, "Actions for Multiply", "Replace");
  await add(multiplyFiles({ keys: "due = 2020-02-01T23:59:00-05:00" }));
  await press(staff, "Replace");
  await shows(dialog(staff), /The due time has passed.*earn nothing.*To undo/);
  await press(staff, "Close");
  await button(staff, "0 / 5, late").waitFor();
  await choose(staff, "Actions for Multiply", "Replace");
  await submitExercise(staff, "Replace");
  await button(staff, "5 / 5").waitFor();
});

test("a gradebook is previewed and scaled before it is downloaded", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const exercise = await lab.publish();
  await lab.check(await lab.join("Student 1"), exercise, multiply("wrong/tests-last.mas"));
  await lab.check(await lab.join("Student 2"), exercise, solution);
  const gradebook = (score) => `Student,ID,SIS User ID,SIS Login ID,Section,Lab 2 (101)
    Points Possible,,,,,10.00
Student 1,11,,s1@example.edu,CS 101,${score}
`;
  const staff = await lab.open(lab.staffLink);
  await press(staff, "Exercises");
  await choose(staff, "Actions for Multiply", "Fill in a gradebook");
  await chooseFiles(dialog(staff).getByLabel("CSV file"), { "grades.csv": gradebook("") });
  await dialog(staff).getByLabel("Column for the scores").selectOption("Lab 2 (101)");
  await shows(dialog(staff), /out of 10.*not scaled/);
  await dialog(staff).getByLabel("Scale").check();
  await shows(dialog(staff), "scaled to fit");
  const { bytes } = await downloaded(staff, () => press(staff, "Fill it in"));
  assert.equal(`${bytes}`, gradebook(6));
  await shows(dialog(staff), "1 more score by hand");
  assert.equal((await dialog(staff).innerText()).match(/Student 2/g).length, 1);
});

test(
  "a late check earns nothing until an extension, and checks run out",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    await lab.publish({ keys: "due = 2020-02-01T23:59:00-05:00\nmax_checks = 2" });
    const { link: personalLink } = await lab.join("Łódź 1");
    const page = await lab.open(personalLink, { timezoneId: "Europe/Paris", locale: "en-GB" });
    const staff = await lab.open(lab.staffLink, { timezoneId: "Asia/Tokyo" });
    const panel = region(page, "Exercise");
    await shows(region(page, "Multiply"), /Was due Sun,? 2 Feb 2020,? 0?5:59.*2 checks left/);
    await press(page, "Start");
    await press(page, "Check");
    await shows(panel, "1 check left");
    await replaceText(page, solution);
    await press(page, "Check");
    await shows(panel.locator(".badge:not(.good)"), "5 / 5, late");
    await shows(panel, /No checks left.*Your mark is 0 of 5.*earned nothing/);
    assert.equal(await button(page, "Check").getAttribute("aria-disabled"), "true");

    await press(staff, "Exercises");
    await button(staff, "0 / 5, late").waitFor();
    await choose(staff, "Actions for Multiply", "Give an extension");
    await dialog(staff).getByLabel("Student").selectOption("Łódź 1");
    const time = dialog(staff).getByLabel("Their due time");
    const isAccepted = () => time.evaluate((field) => field.checkValidity());
    assert.ok(await isAccepted());
    await time.fill("2020-02-02T13:59");
    assert.ok(!(await isAccepted()));
    await time.fill("2020-02-02T14:00");
    assert.ok(await isAccepted());
    await time.fill("2099-01-05T20:00");
    await press(staff, "Give the extension");
    await shows(panel, /Due Mon,? 5 Jan 2099,? 12:00.*\(extended\).*Your mark is 5 of 5/);
    assert.doesNotMatch(await panel.innerText(), /late|earned nothing/);
    await button(staff, "5 / 5").waitFor();

    const csv = await downloaded(staff, () => press(staff, "Export CSV"));
    assert.match(`${csv.bytes}`, /^\uFEFF[^\uFEFF]*Łódź 1.*5/);
    await staff.getByRole("button", { name: "extended to" }).click();
    await press(staff, "Take the extension back");
    await shows(panel, /Was due.*Your mark is 0 of 5/);
    await button(staff, "0 / 5, late").waitFor();

    const all = await downloaded(staff, () =>
      choose(staff, "Actions for Multiply", "every attempt"),
    );
    const files = Object.entries(unzipSync(all.bytes));
    assert.deepEqual(
      files.map(([name, bytes]) => [name, strFromU8(bytes)]),
      [
        ["multiply-attempts/Łódź 1/001 0-of-5 late.mas", multiply("starter.mas")],
        ["multiply-attempts/Łódź 1/002 5-of-5 late.mas", solution],
      ],
    );
  },
);

test("the class shows by its mistakes, one click from each cause", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const exercise = await lab.publish();
  const staff = await lab.open(lab.staffLink);
  await press(staff, "Exercises");
  await link(staff, "Mistakes").click();
  const mistakes = region(staff, "Mistakes");
  await shows(mistakes, "Nobody is stuck");

  const members = [];
  const testsLast = multiply("wrong/tests-last.mas");
  const stopsAtAHundred =
    solution.replace("Store   y\n\n", "Subt big\nSkipcond 000\nHalt\nAdd big\nStore y\n") +
    "big, DEC 100\n";
  for (const [name, source] of [
    ["Student 3", testsLast],
    ["Student 2", "Lode x"],
    ["Student 1", testsLast],
    ["Student 4", stopsAtAHundred],
    ["Student 5", solution],
  ]) {
    members.push(await lab.join(name));
    await lab.check(members.at(-1), exercise, source);
  }
  const order = () => mistakes.locator("h3, li .strong").allInnerTexts();
  await becomes(order, [
    ...["all small products", "Student 3", "Student 1"],
    ...["Does not assemble", "Student 2"],
    ...["larger numbers (a hidden case)", "Student 4"],
  ]);
  await shows(mistakes.getByRole("status"), /4 stuck.*1 solved/);

  const debug = (name) => row(mistakes, name).getByRole("button", { name: "Debug" }).click();
  await debug("Student 1");
  await answers(staff, /^Output 1 is 1 because line 18/);
  await shows(staff.getByLabel("Mistake", { exact: true }), "a program that Student 1 checked");
  await staff.goBack();
  await debug("Student 4");
  await shows(staff.locator(".strip"), "input 120 250");
  await status(staff, "Halted");
  await staff.goBack();
  await debug("Student 2");
  await shows(staff.locator(".cm-lintRange-error"), "Lode");
  const machines = await lab.asStaff("GET", "/machines");
  assert.deepEqual(
    machines.map(({ owner }) => owner),
    ["Staff"],
  );

  await staff.goBack();
  await lab.check(members[0], exercise, solution);
  await shows(mistakes.getByRole("status"), /3 stuck.*2 solved/);
});

test("a score that waits to be regraded says so, and is not green", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const exercise = await lab.publish();
  const member = await lab.join("Student 1");
  await lab.check(member, exercise, solution);
  await lab.check(member, exercise, slowCounter);
  const [staff, page] = [await lab.open(lab.staffLink), await lab.open(member.link)];
  await press(staff, "Exercises");
  await shows(region(page, "Multiply").locator(".badge.good"), "5 / 5");

  await lab.publish({
    edit: (text) => text.replace("max_steps = 10000", "max_steps = 1000000000"),
  });
  await shows(region(staff, "Scores").getByRole("status"), "Regrading 1 score");
  for (const each of [staff, page])
    await shows(each.locator(".badge:not(.good)"), "5 / 5, regrading");
});
