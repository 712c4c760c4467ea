// Machines that a course describes for itself, in a lab and outside one.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, openPage, typeSlowly } from "../support/browser.mjs";
import { example, startDaemon } from "../support/steplab.mjs";
import {
  call,
  cell,
  choose,
  dialog,
  downloaded,
  drop,
  editor,
  enter,
  holds,
  joinLab,
  networkNoise,
  offersIsa,
  openFile,
  press,
  region,
  replaceText,
  saved,
  shows,
  status,
  upload,
  uploadAll,
} from "./pages.mjs";
import { answers } from "./questions.mjs";
import {
  buggy,
  dialect,
  exercise,
  larger,
  list,
  mistaken,
  negating,
  offByOne,
  printed,
  simpletron,
} from "./simpletron.mjs";

const options = { tolerate: networkNoise };
const notice = (page, text) => shows(page.locator(".notice"), text);
const openAll = (page, files) => uploadAll(page, () => press(page, "Open a file"), files);
const four = "write x\nhalt\nx: .word 4\n";

/** Gives a lab that has the Simpletron, and a function that calls its API as staff. */
async function startLab(t) {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  const asStaff = (method, path, body) => call(daemon, method, `/labs/${lab.id}${path}`, body);
  await asStaff("POST", "/isas", { source: simpletron });
  return { lab, asStaff };
}

async function runPrints(page, text) {
  await status(page, "Ready");
  await press(page, "Run");
  await printed(page, text);
}

test("staff add a machine, and a student debugs for it and is graded", needsBrowser, async (t) => {
  const lab = await call(await startDaemon(t), "POST", "/labs", { name: "Systems" });
  const staff = await openPage(t, lab.staffLink, options);
  await press(staff, "Machines");
  await upload(staff, () => press(staff, "Add a description"), "simpletron.toml", mistaken);
  await shows(dialog(staff).getByRole("alert"), /simpletron\.toml:\d+:\d+: error: .*\^/s);
  await upload(staff, () => press(staff, "Choose it again"), "simpletron.toml", simpletron);
  await shows(list(staff), "The Simpletron");
  await press(staff, "Exercises");
  await press(staff, "Publish an exercise");
  await dialog(staff).getByLabel("Short name").fill("larger");
  const files = ["simpletron.toml", "exercise.toml", "larger.sml"];
  await dialog(staff)
    .getByLabel(".toml file")
    .setInputFiles(files.map((name) => example(`simpletron/${name}`)));
  await press(staff, "Publish");
  await shows(region(staff, "Published exercises"), "simpletron");

  const student = await joinLab(t, lab, "Ada", options);
  await shows(list(student), "The Simpletron");
  assert.deepEqual(await list(student).getByRole("button").allTextContents(), ["Download"]);
  await press(student, "New program");
  await offersIsa(student, "simpletron");
  await press(student, "Cancel");
  await openFile(student, "buggy.sml", buggy);
  await status(student, "Ready");
  await choose(student, "File", "Use for the exercise");
  await press(student, "Check");
  const failure = region(student, "Exercise").getByLabel("the second is larger: failed");
  await failure.getByRole("button", { name: "Debug this failure" }).click();
  await shows(student.locator(".strip"), "input 3 8");
  await answers(student, /^Output 1 is 3/);
  await status(student, "Paused at line 8");
  await press(student, "Run");
  await printed(student, /^3/);
  await press(student, "Step back");
  await holds(student, "ACC", "-0005");

  await editor(student).getByText("branchzero").dblclick();
  await typeSlowly(student, "branchn");
  await student.getByRole("option", { name: /^branchneg/ }).waitFor();
  await student.keyboard.press("Tab");
  await press(student, "Check");
  await shows(region(student, "Exercise").getByRole("status"), "3 / 3");
  await shows(region(staff, "Scores"), "3 / 3");
  await press(student, "Run");
  await printed(student, /^8/);

  await press(staff, "Machines");
  const act = (item) => choose(staff, "Actions for the machine simpletron", item);
  await upload(staff, () => act("Replace"), "simpletron.toml", offByOne);
  await notice(staff, "Published exercises keep their own copy");
  await choose(student, "File", "Stop using for the exercise");
  await student.getByText("Old program").waitFor();
  await press(student, "Reload");
  await printed(student, /^9/);

  await act("Remove");
  await dialog(staff).getByRole("button", { name: "Remove" }).click();
  await shows(list(staff), "Does your course");
  await student.reload();
  await replaceText(student, `${larger}nonsense a\n`);
  await shows(student.locator(".problems"), "nonsense");
  await replaceText(student, larger);
  await press(student, "Run");
  await student.getByText("Old program").waitFor({ state: "detached" });
  await printed(student, /^9/);

  // The exercise has its own copy of the description.
  await student.getByTitle("Home").click();
  await press(student, "Start");
  await shows(student.getByRole("heading"), /^larger$/);
  await replaceText(student, "write x\nhalt\nx: .word -4\n");
  await press(student, "Run");
  await printed(student, /^-4/);
});

test("work on an exercise runs on the exercise's own machine", needsBrowser, async (t) => {
  const { lab, asStaff } = await startLab(t);
  const staff = await openPage(t, lab.staffLink, options);
  const publish = async (description, label = "Publish") => {
    await press(staff, "Publish an exercise");
    await dialog(staff).getByLabel("Short name").fill("larger");
    const files = {
      "exercise.toml": `starter = "four.sml"\n${exercise.split("[[sweep]]")[0]}`,
      "four.sml": four,
      "simpletron.toml": description,
    };
    await uploadAll(staff, () => dialog(staff).getByLabel(".toml file").click(), files);
    await press(staff, label);
    await dialog(staff).waitFor({ state: "detached" });
  };
  await press(staff, "Exercises");
  await publish(simpletron);
  await asStaff("POST", "/isas", { source: offByOne.replace('"branchneg X"', '"minus X"') });

  const student = await joinLab(t, lab, "Ada", options);
  await press(student, "Start");
  await runPrints(student, /^4/);
  await replaceText(student, larger);
  await saved(student);
  assert.notEqual((await asStaff("GET", "/machines"))[0].state, "error");
  await press(student, "Check");
  await shows(region(student, "Exercise").getByRole("status"), "2 / 2");
  assert.equal(await student.locator(".cm-lintRange-error").count(), 0);

  await publish(offByOne, "Replace");
  await press(student, "Check");
  const failure = region(student, "Exercise").getByLabel("the second is larger: failed");
  await failure.getByRole("button", { name: "Debug this failure" }).click();
  await shows(student.locator(".strip"), "input 3 8");
  await answers(student, /^Output 1 is 9/);
  await status(student, "Paused at line 10");
  await press(student, "Run");
  await status(student, "Halted");
  await printed(student, /^9/);

  // Any other program follows the lab's machine until it is used for the exercise.
  await asStaff("POST", "/isas", { source: simpletron });
  await student.getByTitle("Home").click();
  await openFile(student, "other.sml", four);
  await runPrints(student, /^4/);
  await choose(student, "File", "Use for the exercise");
  await press(student, "Reload");
  await printed(student, /^5/);
});

test("staff are asked before a file replaces the lab's machine", needsBrowser, async (t) => {
  const { lab, asStaff } = await startLab(t);
  const sources = async () => (await asStaff("GET", "/isas")).map(({ source }) => source);
  const staff = await openPage(t, lab.staffLink, options);
  await press(staff, "Machines");
  const replace = () => choose(staff, "Actions for the machine simpletron", "Replace");
  await upload(staff, replace, "negator.toml", dialect);
  await shows(dialog(staff).getByRole("alert"), "cannot replace “simpletron”");
  await press(staff, "Close");

  const body = staff.locator("body");
  await drop(body, { "four.sml": four, "theirs.toml": offByOne });
  await shows(dialog(staff), /everyone in the lab. Published exercises keep/);
  await press(staff, "Keep the machine");
  await runPrints(staff, /^4/);
  await drop(body, { "same.sml": four, "same.toml": simpletron.replaceAll("\n", "\r\n") });
  await shows(staff.getByRole("heading"), /^same$/);
  assert.deepEqual(await sources(), [simpletron]);

  await drop(body, { "five.sml": four, "theirs.toml": offByOne });
  await press(staff, "Replace");
  await shows(staff.getByRole("heading"), /^five$/);
  await runPrints(staff, /^5/);
  assert.deepEqual(await sources(), [offByOne]);
});

test("a student's description serves only with an id of its own", needsBrowser, async (t) => {
  const { lab, asStaff } = await startLab(t);
  const student = await joinLab(t, lab, "Ada", options);
  const home = () => student.getByTitle("Home").click();
  await asStaff("POST", "/isas", { path: "negator.toml", source: dialect });
  await openAll(student, { "minus.sml": negating, "negator.toml": dialect });
  await runPrints(student, /^-5/);
  assert.equal(await student.locator(".notice").count(), 0);

  await home();
  await openAll(student, { "a.sml": four, "b.sml": four, "mine.toml": offByOne });
  await notice(student, /mine\.toml differs .* use the lab’s.* an id of its own/);
  await runPrints(student, /^4/);
  await press(student, "Dismiss");

  await home();
  const own = offByOne.replace('id = "simpletron"', 'id = "mine"');
  await openAll(student, { "c.sml": four, "mine.toml": own, "other.toml": simpletron });
  await notice(student, "several machines");
  await openAll(student, { "c.sml": four, "d.mas": "Halt\n", "mine.toml": mistaken });
  await shows(dialog(student).getByRole("alert"), /mine\.toml:\d+:\d+: error/);
  assert.equal(await student.locator(".notice").count(), 0);
  await upload(student, () => press(student, "Choose it again"), "mine.toml", own);
  await runPrints(student, /^5/);
  const programs = (await asStaff("GET", "/machines")).map(({ name, isa }) => `${name} ${isa}`);
  assert.equal(`${programs.sort()}`, "a simpletron,b simpletron,c mine,d marie,minus negator");
});

test("the program in the machine is shown with its own description", needsBrowser, async (t) => {
  const { lab, asStaff } = await startLab(t);
  const student = await joinLab(t, lab, "Ada", options);
  await openFile(student, "four.sml", four);
  await status(student, "Ready");
  await asStaff("POST", "/isas", { source: simpletron.replace("Print the value", "Shout") });
  await student.getByText("Old program").waitFor();
  await replaceText(student, `; edited\n${four}`);
  await press(student, "Show what is loaded");
  const loaded = student.getByRole("textbox", { name: "Program in the machine" });
  await loaded.locator(".token-keyword").getByText("write").hover();
  await shows(student.locator(".cm-tooltip-hover"), "Print the value");
});

test("a remembered machine is chosen before the list has come", needsBrowser, async (t) => {
  const { lab, asStaff } = await startLab(t);
  const student = await joinLab(t, lab, "Ada", options);
  await press(student, "New program");
  await offersIsa(student, "simpletron");
  await enter(dialog(student).getByLabel("Name"), "first");
  await shows(student.getByRole("heading"), /^first$/);

  await student.route("**/labs/*/isas", () => undefined);
  await choose(student, "File", "New program");
  await enter(dialog(student).getByLabel("Name"), "second");
  await shows(student.getByRole("heading"), /^second$/);
  const isas = (await asStaff("GET", "/machines")).map(({ isa }) => isa);
  assert.deepEqual(isas, ["simpletron", "simpletron"]);
});

test("a dialect is dropped with its base and a program, and exported", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url, options);
  const files = { "negator.toml": dialect, "minus.sml": negating, "simpletron.toml": simpletron };
  await drop(region(page, "My programs"), files);
  await status(page, "Ready");
  await press(page, "Run");
  await printed(page, /^-5/);
  const file = await downloaded(page, () => choose(page, "File", "Save to my computer"));
  assert.match(`${file.name} ${file.bytes}`, /^minus\.sml ; isa: negator\.toml\n/);
  const exported = await downloaded(page, () => choose(page, "File", "Export with its history"));
  await choose(page, "File", "Change the machine");
  await dialog(page).getByLabel("Machine").selectOption("simpletron");
  await press(page, "Change");
  await shows(page.locator(".problems"), "negate");
  await page.getByTitle("Home").click();
  await shows(list(page), "<b>Simpletron</b> with a negation");

  const other = await openPage(t, (await startDaemon(t)).url, options);
  await openFile(other, exported.name, exported.bytes);
  await holds(other, "x", -5);
  await press(other, "Restart");
  await holds(other, "x", 5);
  const description = await downloaded(other, () => choose(other, "File", "description"));
  assert.match(`${description.name} ${description.bytes}`, /^negator\.toml .*branchneg/s);
});

test("a new LMC program has signed mailboxes, which show their sign", needsBrowser, async (t) => {
  const page = await openPage(t, (await startDaemon(t)).url);
  await press(page, "New program");
  await typeSlowly(page, "minus");
  await page.keyboard.press("Tab");
  await typeSlowly(page, "Lit");
  await offersIsa(page, "lmc-signed");
  await press(page, "Create");
  await replaceText(page, "LDA x\nSUB y\nSTA x\nHLT\nx DAT 3\ny DAT 8\n");
  await press(page, "Run");
  await status(page, "Halted");
  await press(page, "Step back");
  await shows(cell(page, "04"), /-005$/);
  await shows(page.getByLabel("Register transfers"), "M[04] = -005");

  await cell(page, "05").click();
  await typeSlowly(page, "1994\n");
  await shows(region(page, "Selection").getByRole("alert"), "-999");
  await enter(page.getByLabel("New value"), "-7");
  await shows(cell(page, "05"), /-007$/);
  assert.deepEqual(await page.locator(".value-text").allTextContents(), ["-7 "]);
  assert.doesNotMatch(await page.locator(".machine-view").innerText(), /199\d/);
});
