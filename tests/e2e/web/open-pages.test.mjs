// A page that is left open hears of what changes, and says why when it is shut out.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { needsBrowser, typeSlowly } from "../support/browser.mjs";
import { eventually } from "../support/steplab.mjs";
import { clickLine, goHome, link, multiply, row, startLab, typeInto } from "./lab-pages.mjs";
import {
  button,
  choose,
  dialog,
  editor,
  downloaded,
  enter,
  press,
  region,
  replaceText,
  saved,
  shows,
} from "./pages.mjs";

const work = { name: "work.mas", source: "Clear\nHalt\n" };
const heading = (page) => page.getByRole("heading", { level: 1 });

test("a republished, renamed or deleted thing shows on open pages", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const exercise = await lab.publish();
  const member = await lab.join("Student 1");
  const staff = await lab.open(lab.staffLink);
  await shows(region(staff, "Class"), "1 student, 0 online");
  const home = await lab.open(member.link);
  await shows(region(staff, "Class"), "1 student, 1 online");

  const page = await lab.open(member.link);
  const panel = region(page, "Exercise");
  await press(page, "Start");
  await button(home, "Continue").waitFor();
  await replaceText(page, multiply("solution.mas"));
  await press(page, "Check");
  await shows(panel.locator(".badge.good"), "5 / 5");

  await lab.publish({ edit: (text) => text.replace("Read two", "Take two") });
  for (const each of [home, page]) await each.getByText("Take two numbers").waitFor();
  assert.equal(await panel.locator(".badge.good").innerText(), "5 / 5");

  await lab.publish({ edit: (text) => text.replace("output = [9]", "output = [10]") });
  await shows(panel.locator(".badge.warn"), "4 / 5");
  await shows(panel.locator(".failed"), "expected the output 10");
  await shows(panel, "Your mark is 4 of 5");
  await shows(region(home, "Multiply").locator(".badge"), /^4 \/ 5$/);

  await choose(staff, "Actions for Student 1", "Rename");
  await enter(dialog(staff).getByLabel("Name"), "Staff");
  await shows(dialog(staff).getByRole("alert"), /taken|already/);
  await enter(dialog(staff).getByLabel("Name"), "Student One");
  for (const each of [home, page]) await shows(button(each, "Account"), "Student One");
  await lab.asStaff("PATCH", "", { name: "Lab 2" });
  for (const each of [home, staff]) await shows(heading(each), "Lab 2");

  await lab.asStaff("DELETE", `/exercises/${exercise.id}`);
  await shows(page.getByRole("status"), "“Multiply” has been deleted");
  await button(page, "Check").waitFor({ state: "detached" });
  await region(home, "Exercises").waitFor({ state: "detached" });

  await lab.daemon.stop("SIGKILL");
  await shows(home.getByRole("status"), "may be out of date");
  await lab.crashAndRestart();
  await lab.asStaff("PATCH", "", { name: "Lab 3" });
  await shows(heading(home), "Lab 3");
  await home.getByText("may be out of date").waitFor({ state: "detached" });
});

test(
  "an idle or hidden page asks for nothing, and a burst costs little",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    await lab.publish();
    const { token, link: personalLink } = await lab.join("Student 1");
    const pages = [
      await lab.open(personalLink),
      await lab.open(lab.staffLink),
      await lab.openProgram(token, work),
    ];
    const [home] = pages;
    await link(home, "work.mas").waitFor();
    const requests = [];
    for (const page of pages) page.on("request", (request) => requests.push(request.url()));
    const quietFor = async (ms) => {
      requests.length = 0;
      await sleep(ms);
      return requests.length === 0;
    };
    await eventually(() => quietFor(5500), "the pages to stop asking", 30);
    await Promise.all(pages.slice(1).map((page) => page.close()));

    const began = Date.now();
    for (let count = 1; count <= 40; count++) {
      await lab.asStaff("PATCH", "", { name: `Lab ${count}` });
      await sleep(40);
    }
    await shows(heading(home), "Lab 40");
    assert.ok(requests.length <= 2 + (Date.now() - began) / 400, requests.join("\n"));

    // A headless browser hides no tab by itself.
    const setHidden = (value) =>
      home.evaluate((value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, value);
    await setHidden(true);
    await lab.asStaff("PATCH", "", { name: "Renamed unseen" });
    assert.ok(await quietFor(1000), requests.join("\n"));
    await setHidden(false);
    await shows(heading(home), "Renamed unseen");
  },
);

test(
  "revoked, removed and deleted each have their words, and keep the text",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const administrator = await lab.open(`${lab.daemon.url}/labs/${lab.id}`);
    const endings = [
      ["Your link no longer works", ({ id }) => `/members/${id}/token`],
      ["You have been removed from this lab", ({ id }) => `/members/${id}`],
      ["This lab has been deleted", () => ""],
    ];
    for (const [index, [words, pathOf]] of endings.entries()) {
      const member = await lab.join(`Student ${index + 1}`);
      const home = await lab.open(member.link);
      const page = await lab.openProgram(member.token, { ...work, path: "starter.mas" });
      await saved(page);
      await link(home, "work.mas").waitFor();

      await lab.asStaff("DELETE", pathOf(member));
      await shows(heading(home), words);
      await shows(page.getByRole("alert"), words);
      assert.equal(await page.getByText("Saved", { exact: true }).count(), 0);

      await clickLine(page, "Halt");
      await typeSlowly(page, " / mine");
      const save = () => downloaded(page, () => press(page, "Save to my computer"));
      assert.match(`${(await save()).bytes}`, /Halt \/ mine/);
      page.on("dialog", (question) => question.accept());
      await page.reload();
      await shows(region(page, "Unsaved text"), "work.mas");
      await shows(page.getByRole("alert"), words);
      assert.match(`${(await save()).bytes}`, /Halt \/ mine/);
      await Promise.all([home.close(), page.close()]);
    }
    await shows(heading(administrator), "This lab has been deleted");
  },
);

test("a proxy's 404 during a restart deletes nothing", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const member = await lab.join("Student 1");
  const page = await lab.openProgram(member.token, work);
  const home = await lab.open(`${lab.daemon.url}/labs/${lab.id}`);
  await shows(region(home, "Class"), "Student 1");
  const answerWith = async (each, answer) => {
    await each.route("**/api/**", (route) => route.fulfill({ status: 404, ...answer }));
  };
  for (const each of [page, home]) await answerWith(each, { body: "404 page not found" });
  await lab.crashAndRestart();
  await clickLine(page, "Halt");
  await typeSlowly(page, " / a");
  await shows(page.getByLabel("Save status"), "Kept on this device");
  await shows(home.getByRole("status"), "may be out of date");
  assert.equal(await page.getByRole("alert").count(), 0);

  // This proxy's answer looks like the daemon's, so the page believes it until the daemon is back.
  await answerWith(page, { json: { error: "no route" } });
  await shows(page.getByRole("alert"), "This program has been deleted");
  await page.waitForResponse("**/me");
  await typeSlowly(page, "b");
  for (const each of [page, home]) await each.unroute("**/api/**");
  await saved(page);
  await home.getByText("may be out of date").waitFor({ state: "detached" });
  await shows(region(home, "Class"), "Student 1");
  await page.reload();
  await shows(editor(page), "Halt / ab");
});

test("a socket that has fallen silent is replaced", needsBrowser, async (t) => {
  const lab = await startLab(t);
  const page = await lab.open("about:blank");
  let silence;
  await page.routeWebSocket("**/events", (socket) => {
    const server = socket.connectToServer();
    silence = () => server.onMessage(() => undefined);
  });
  await page.goto((await lab.join("Student 1")).link);
  const renameUnheard = async (name) => {
    await lab.asStaff("PATCH", "", { name: `Before ${name}` });
    await shows(heading(page), `Before ${name}`);
    await sleep(1000);
    silence();
    await lab.asStaff("PATCH", "", { name });
  };

  await renameUnheard("Lab 2");
  await page.route("**/devices", (route) => route.abort());
  await choose(page, "Account", "Use on another device");
  await shows(heading(page), /^Lab 2/);

  await renameUnheard("Lab 3");
  await page.evaluate(() => {
    const start = Date.now();
    for (const value of [true, false]) {
      Date.now = () => start + (value ? 0 : 120_000);
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }
  });
  await shows(heading(page), /^Lab 3/);
});

test(
  "a dead token that meets a 429 hides neither the right link nor joining",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const member = await lab.join("Student 1");
    const [first, second] = [await lab.open(member.link), await lab.open(member.link)];
    for (const page of [first, second]) {
      await region(page, "My programs").waitFor();
      await page.goto("about:blank");
    }
    const { link: newLink } = await lab.asStaff("POST", `/members/${member.id}/token`);
    const isLimited = async () => (await lab.request(member.token, "GET", "/me")).status === 429;
    const visit = async (page, address) => {
      for (let tries = 0; !(await isLimited()); tries++) assert.ok(tries < 1000);
      const limited = page.waitForResponse((response) => response.status() === 429);
      await Promise.all([limited, page.goto(address)]);
    };

    await visit(first, newLink);
    await shows(button(first, "Account"), "Student 1");
    await visit(second, lab.joinLink);
    await typeInto(second.getByLabel("Your name"), "S 2\n");
    await shows(button(second, "Account"), "S 2");
  },
);

test(
  "a TA cannot shut the instructor out, and is told whose program they delete",
  needsBrowser,
  async (t) => {
    const lab = await startLab(t);
    const student = await lab.openProgram((await lab.join("Student 1")).token, work);
    const ta = await lab.open(
      (await lab.asStaff("POST", "/members", { name: "TA", role: "staff" })).link,
    );
    const actionsFor = async (name) => {
      await press(ta, `Actions for ${name}`);
      await ta.getByRole("menuitem").first().waitFor();
      const labels = await ta.getByRole("menuitem").allInnerTexts();
      await ta.keyboard.press("Escape");
      return labels;
    };
    assert.equal((await actionsFor("Student 1")).length, 4);
    assert.equal(await ta.getByRole("button", { name: "Actions for Staff" }).count(), 0);

    await row(ta, "Student 1").getByRole("link").click();
    await choose(ta, "File", "Delete Student 1’s program");
    await shows(dialog(ta).getByRole("heading"), "Delete Student 1’s program “work.mas”?");
    await press(ta, "Delete their program");
    await shows(student.getByRole("alert"), "This program has been deleted");
    assert.equal(await student.getByText("Saved", { exact: true }).count(), 0);
    await goHome(student);
    await shows(region(student, "My programs"), "Nothing here yet");
  },
);
