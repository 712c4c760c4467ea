// Staff present and hand out machines, and students follow and copy them.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, typeSlowly } from "../support/browser.mjs";
import { followsStep, goHome, link, notice, row, startLab } from "./lab-pages.mjs";
import { library, main, screenShows } from "./lc3.mjs";
import {
  atStep,
  button,
  choose,
  currentLine,
  dialog,
  editor,
  enter,
  holds,
  press,
  region,
  replaceText,
  shows,
  status,
  textOf,
  tile,
} from "./pages.mjs";

const sum = { name: "sum", isa: "marie", source: "Input\nAdd two\nStore two\nHalt\ntwo, DEC 2\n" };
const show = (page) => notice(page, "Presentation");
const title = (page) => page.getByRole("heading", { level: 1 });

test(
  "a follower watches, cannot meddle, outlasts everything and takes a copy",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const staff = await lab.openProgram(lab.staffToken, sum);
    const member = await lab.join("Student 1");
    await lab.ask(member.token, "POST", "/machines", { ...sum, source: "Halt" });
    const page = await lab.open(member.link);
    const refusals = [];
    page.on("websocket", (socket) =>
      socket.on("framereceived", ({ payload }) => {
        const { success, command } = JSON.parse(payload);
        if (success === false && command !== "attach") refusals.push(payload);
      }),
    );

    await press(staff, "Present");
    await shows(show(page), "Staff is presenting “sum”");
    await link(page, "Follow").click();
    await shows(currentLine(page), "Input");
    await shows(show(staff), "1 following");
    await press(staff, "Step");
    await status(page, "Waiting for input");
    assert.equal(await page.getByLabel("Program input").count(), 0);
    await enter(staff.getByLabel("Program input"), "5");
    await atStep(staff, 1);
    await press(staff, "Step");
    await followsStep(page, 2);
    await shows(currentLine(page), "Store two");

    await tile(page, "two").dblclick();
    await typeSlowly(page, "w9\n");
    await editor(page).click();
    await typeSlowly(page, "x");
    await page.keyboard.press("F8");
    assert.equal(await textOf(page), sum.source);
    assert.equal(await page.getByRole("button", { name: /^(Edit|Why\?|Step|Run)$/ }).count(), 0);
    await holds(staff, "two", 2);

    await replaceText(staff, sum.source.replace("Add", "Subt"));
    await press(staff, "Reload");
    await status(page, "Halted");
    await shows(editor(page), "Subt two");
    await holds(page, "two", 3);
    assert.deepEqual(refusals, []);

    await press(staff, "Stop presenting");
    await page.getByText("The presentation has ended").waitFor();
    assert.equal(await editor(page).count(), 0);
    await press(staff, "Present");
    await status(page, "Halted");

    await lab.crashAndRestart();
    await shows(show(staff), "1 following");
    await staff.getByText("Reconnecting").waitFor({ state: "detached" });
    await enter(staff.getByLabel("Step number"), "2");
    await followsStep(page, 2);
    await button(page, "Take a copy").dblclick();
    await shows(title(page), "sum 2");
    await atStep(page, 2);
    await press(page, "Step back");
    await atStep(page, 1);
    await holds(page, "AC", "0005");
    await atStep(staff, 2);
    assert.equal((await lab.ask(member.token, "GET", "/machines")).length, 2);
  },
);

test(
  "a student's machine is shown only with consent, and with all its files",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const loadSources = [{ name: "lib.asm", source: library("hello") }];
    const program = { name: "main.asm", source: main, loadSources };
    const owner = await lab.openProgram((await lab.join("Student 1")).token, program);
    const own = await lab.asStaff("POST", "/machines", sum);
    await lab.asStaff("PUT", "/presentation", { machine: own.id });
    const follower = await lab.open((await lab.join("Student 2")).link);
    await link(follower, "Follow").click();
    await shows(editor(follower), "Add two");

    const staff = await lab.open(lab.staffLink);
    await row(staff, "Student 1").getByRole("link").click();
    await press(staff, "Ask to present");
    await shows(
      show(owner),
      "Staff asks to show your program “main.asm” to the class, with your name",
    );
    await follower.getByText("The presentation has ended").waitFor();
    await press(owner, "No, thanks");
    await shows(show(staff), "Student 1 would rather not");

    // A click that is already on its way when the question appears does not answer it.
    await goHome(owner);
    await owner.evaluate(() => {
      const click = () => document.querySelector("[role=alert] .primary")?.click();
      const observer = new MutationObserver(click);
      observer.observe(document.body, { childList: true, subtree: true });
      addEventListener("pointerdown", () => observer.disconnect());
    });
    await press(staff, "Ask to present");
    await press(owner, "Show it");
    await shows(title(follower), "Student 1’s “main.asm”");
    await press(follower, "lib.asm");
    await shows(follower.getByRole("textbox", { name: "lib.asm" }), "hello");
    await press(staff, "Step");
    await followsStep(follower, 1);
    await shows(currentLine(follower), "JSRR");
    await press(staff, "Step");
    await shows(follower.getByLabel("Files").locator("[aria-current]"), "lib.asm");
    await press(staff, "Run");
    await screenShows(follower, /^hello/);

    const third = await lab.asStaff("PUT", "/presentation", { machine: own.id });
    await shows(title(follower), third.name);
    await shows(editor(follower), "Add two");
    await press(staff, "Ask to present");
    await press(owner, "Show it");
    await shows(editor(follower), "JSRR");
    await press(owner, "Stop showing it");
    await follower.getByText("The presentation has ended").waitFor();
    await button(staff, "Ask to present").waitFor();
  },
);

test("another's presentation is not ended unasked", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const own = await lab.asStaff("POST", "/machines", sum);
  await lab.asStaff("PUT", "/presentation", { machine: own.id });
  const { token } = await lab.asStaff("POST", "/members", { name: "TA 1", role: "staff" });
  const page = await lab.openProgram(token, { ...sum, name: "other" });
  await shows(show(page), "Staff is presenting");
  await press(page, "Present");
  await shows(dialog(page), "Staff is presenting “sum”, and this ends that");
  await press(page, "Cancel");
  assert.equal((await lab.asStaff("GET", "/presentation")).machine, own.id);
  await press(page, "Present");
  await button(dialog(page), "Present").click();
  await shows(show(page), "The class can see your program “other”");
});

test(
  "a handout opens at its step, again, afresh, and until it is withdrawn",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const staff = await lab.openProgram(lab.staffToken, { ...sum, input: "5" });
    const page = await lab.openProgram((await lab.join("Student 1")).token, {
      ...sum,
      source: "Halt",
    });
    for (const step of [1, 2]) {
      await press(staff, "Step");
      await atStep(staff, step);
    }
    await press(staff, "Hand out");
    await press(staff, "Hand it out");
    await shows(notice(page, "New handout"), "Staff has handed out “sum”");
    await press(page, "Open");
    await shows(title(page), "sum 2");
    await atStep(page, 2);
    assert.equal(await notice(page, "New handout").count(), 0);
    await press(page, "Run");
    await status(page, "Halted");

    await goHome(page);
    await press(page, "Open my copy");
    await status(page, "Halted");
    await goHome(page);
    await press(page, "Take a fresh copy");
    await shows(title(page), "sum 3");
    await atStep(page, 2);
    await goHome(page);

    const latecomer = await lab.open((await lab.join("Student 2")).link);
    await shows(region(latecomer, "Handouts"), /sum.*at step 2/);
    await goHome(staff);
    await press(staff, "My programs");
    await choose(staff, "Actions for the handout sum", "Withdraw");
    await dialog(staff).getByRole("button", { name: "Withdraw" }).click();
    for (const each of [page, latecomer])
      await region(each, "Handouts").waitFor({ state: "detached" });
    assert.equal(await region(page, "My programs").getByRole("link").count(), 3);
    await link(page, "sum").click();
    await shows(editor(page), /^Halt$/);
  },
);
