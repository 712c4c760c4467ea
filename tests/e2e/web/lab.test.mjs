// A class in the browser: joining, asking for help, and what the staff can do.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, openPage } from "../support/browser.mjs";
import { anyGdb, attachGdb } from "../support/gdb.mjs";
import { eventually, startDaemon, steplab } from "../support/steplab.mjs";
import {
  atStep,
  button,
  call,
  choose,
  dialog,
  downloaded,
  editor,
  enter,
  holds,
  joinLab,
  networkNoise,
  press,
  region,
  replaceText,
  saved,
  setBreakpoint,
  shows,
  startExample,
  status,
  stepNumber,
  tile,
  upload,
} from "./pages.mjs";
import { goToRow } from "./questions.mjs";

const tolerate = networkNoise;
const needsBrowserAndGdb = anyGdb ? needsBrowser : { skip: "gdb is not installed" };
const row = (page, name) => page.getByRole("listitem", { name, exact: true });

async function startLab(t, name = "Systems") {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name });
  return { daemon, lab, staff: await openPage(t, lab.staffLink, { tolerate }) };
}

async function personalLink(page) {
  await choose(page, "Account", "Use on another device");
  const link = await page.getByLabel("Personal link").inputValue();
  await press(page, "Close");
  return link;
}

test(
  "a TA, a student and gdb share a machine, and carry on after a crash",
  needsBrowserAndGdb,
  async (t) => {
    const { daemon, lab, staff } = await startLab(t);
    const student = await joinLab(t, lab, "student-1", { tolerate });
    await startExample(student, "marie/buggy.mas");
    await setBreakpoint(student, 20);
    await press(student, "Run");
    await status(student, "Breakpoint at line 20");
    await press(student, "Raise hand");
    await enter(dialog(student).getByRole("textbox"), "My balance is gone");

    await shows(staff.getByLabel("Raised hands"), "student-1 My balance is gone");
    await staff.getByRole("link", { name: "Join", exact: true }).click();
    await status(staff, "at line 20");
    await shows(student.getByLabel("Who is here"), /student-1.*,/);
    await press(staff, "Lower hand");
    await button(student, "Raise hand").waitFor();

    await tile(staff, "balance").click();
    await press(staff, "Why?");
    await goToRow(staff);
    await status(student, "at line 10");
    await holds(student, "balance", 100);

    const [{ number }] = await call(daemon, "GET", `/labs/${lab.id}/machines`);
    const gdb = await attachGdb(t, daemon.port, { extended: true });
    await gdb.run(`monitor login ${lab.staffToken}`, `attach ${number}`);
    await shows(student.getByLabel("Who is here"), "gdb");
    assert.equal(await gdb.print("balance"), "100");
    await gdb.run("stepi");
    for (const page of [student, staff]) await holds(page, "balance", 0);
    await gdb.run("set var balance = 55");
    for (const page of [student, staff]) await holds(page, "balance", 55);
    const step = Number(await stepNumber(student).inputValue());

    await daemon.stop("SIGKILL");
    await shows(student.getByRole("status"), "Reconnecting");
    await startDaemon(t, [], daemon);
    await shows(student.getByLabel("Who is here"), /,/);
    await atStep(student, step);
    await press(student, "Run");
    await status(student, "Breakpoint at line 20");
    await holds(staff, "balance", 55);
    await press(staff, "Run backwards");
    await atStep(student, 0);
  },
);

test(
  "the class list is live, and staff read a text that does not assemble",
  needsBrowser,
  async (t) => {
    const { lab, staff } = await startLab(t);
    const student = await joinLab(t, lab, "student-1");
    await startExample(student, "marie/multiply.mas");
    const programs = {
      "Waiting for input": "Input\nHalt",
      Fault: "HEX F000",
      "Endless loop": "again, Jump again",
      "Does not assemble": "Lode 5",
    };
    for (const [state, source] of Object.entries(programs)) {
      await replaceText(student, source);
      await press(student, "Restart");
      if (state !== "Does not assemble") {
        await status(student, "Ready");
        await press(student, "Run");
      }
      await shows(row(staff, "student-1"), state);
    }
    await row(staff, "student-1").getByRole("link").click();
    await shows(staff.locator(".cm-lintRange-error"), "Lode");
    await editor(staff).pressSequentially("x");
    assert.equal(await editor(staff).innerText(), "Lode 5");
  },
);

test(
  "a taken name yields nothing, a second device everything, until revoked",
  needsBrowser,
  async (t) => {
    const { lab, staff } = await startLab(t);
    const student = await joinLab(t, lab, "student-1", { tolerate });
    assert.equal(new URL(student.url()).hash, "");
    await startExample(student, "vole/multiply.vole");

    const other = await openPage(t, lab.joinLink, { tolerate });
    await enter(other.getByLabel("Your name"), "Student-1 ");
    await shows(other.getByRole("alert"), /taken|already/);
    await other.goto(await personalLink(student));
    await other.getByRole("link", { name: "multiply" }).click();
    await status(other, "Ready");
    await press(other, "Step");
    await atStep(student, 1);

    await choose(staff, "Actions for student-1", "Revoke access");
    await press(staff, "Revoke");
    for (const page of [student, other])
      await shows(page.getByRole("alert"), "Your link no longer works");
    await choose(staff, "Actions for student-1", "Give a new link");
    await press(staff, "Make a new link");
    await student.goto(await staff.getByLabel("Personal link", { exact: true }).inputValue());
    await student.getByRole("link", { name: "multiply" }).click();
    await atStep(student, 1);
  },
);

test("staff import a roster, close joining, and delete the lab", needsBrowser, async (t) => {
  const { daemon, lab, staff } = await startLab(t);
  const roster = Buffer.from("\uFEFFname\r\nstudent-1\r\nstudent-2\r\n", "utf16le");
  await upload(staff, () => press(staff, "Import a roster"), "roster.csv", roster);
  const { bytes } = await downloaded(staff, () => press(staff, "Import"));
  await press(staff, "Close");
  await row(staff, "student-2").waitFor();
  await press(staff, "Close joining");
  await button(staff, "Open joining").waitFor();

  const page = await openPage(t, lab.joinLink, { tolerate });
  await shows(page.getByRole("alert"), "Joining is closed");
  const [first, second] = `${bytes}`.match(/http[^\s",]+/g);
  await page.goto(first);
  await shows(button(page, "Account"), "student-1");
  await page.goto(second);
  await press(page, "Stay as I am");
  await shows(button(page, "Account"), "student-1");

  await choose(staff, "Lab settings", "Delete the lab");
  await enter(dialog(staff).getByRole("textbox"), "Another");
  await shows(dialog(staff).getByRole("alert"), "not this lab");
  await enter(dialog(staff).getByRole("textbox"), "Systems");
  await eventually(async () => (await call(daemon, "GET", "/labs")).length === 0);
});

test("markup in names, notes, labels and output stays text", needsBrowser, async (t) => {
  const markup = `<img src=x id=planted>"'&amp;`;
  const label = "`<img>`<u>[a](b)";
  const { lab, staff } = await startLab(t, markup);
  const student = await joinLab(t, lab, markup);
  assert.equal(await student.getByRole("heading", { level: 1 }).innerText(), markup);
  await press(student, "New program");
  await dialog(student).getByLabel("Machine").selectOption("marie-char");
  await enter(dialog(student).getByLabel("Name"), markup);
  await replaceText(
    student,
    `again, Input\nOutput\nStore ${label}\nJump again\n${label}, DEC 0 / ${markup}`,
  );
  await saved(student);
  await press(student, "Run");
  await enter(student.getByLabel("Program input"), markup);
  await shows(student.getByRole("log"), markup);
  await student.locator(".token-function").getByText(label).first().hover();
  await shows(student.locator(".cm-tooltip-hover"), label);
  const planted = (page) =>
    page.locator("#planted, u, img:not([src='/favicon.svg'], .cm-widgetBuffer)");
  assert.equal(await planted(student).count(), 0);
  await press(student, "Raise hand");
  await enter(dialog(student).getByRole("textbox"), markup);

  await shows(staff.getByLabel("Raised hands"), `${markup} ${markup}`);
  assert.equal(await planted(staff).count(), 0);
  await row(staff, markup).getByRole("link", { name: markup }).click();
  await shows(region(staff, "Variables"), label);
  await shows(staff.getByLabel("Who is here"), markup);
  assert.equal(await planted(staff).count(), 0);
});

test("on a public daemon a visitor is no one until they paste a link", needsBrowser, async (t) => {
  const local = await startDaemon(t);
  await local.stop();
  const daemon = await startDaemon(t, ["--public-url", local.url], local);
  const page = await openPage(t, daemon.url, { tolerate });
  const field = page.getByLabel("Paste the link");
  await enter(field, "not-a-token");
  await shows(page.getByRole("alert"), "no longer works");

  await enter(field, (await steplab(["admin-token", "--data", daemon.data])).stdout.trim());
  await press(page, "New lab");
  await enter(dialog(page).getByLabel("Name"), "Systems");
  const joinLink = await page.getByLabel("Join link").inputValue();
  await press(page, "Close");
  await choose(page, "Account", "Sign out");
  await press(page, "Sign out");

  await enter(field, ` ${joinLink} `);
  await enter(page.getByLabel("Your name"), "student-1");
  await startExample(page, "toy8/multiply.toy");
});
