// A shared computer in a lab, and the next person who sits down at it.
import assert from "node:assert/strict";
import { test } from "node:test";

import { needsBrowser, openPage } from "../support/browser.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";
import {
  call,
  choose,
  dialog,
  downloaded,
  editor,
  enter,
  joinLab,
  networkNoise,
  press,
  region,
  replaceText,
  shows,
  startExample,
  status,
} from "./pages.mjs";

const tolerate = networkNoise;
const signedOut = (page) => page.getByLabel("Paste the link").waitFor();
const routeOf = (page) => new URL(page.url()).pathname.replace(/.*(?=\/machines)/, "");
const stored = (page) => page.evaluate(() => JSON.stringify(localStorage));

/** A page that Back restores fires no load event, and can replace this one before it answers. */
const goBack = (page) =>
  page.evaluate(() => history.back()).catch((error) => assert.match(error.message, /destroyed/));

/** Behind a proxy, as in a real lab, nobody is the administrator just by being on this computer. */
const remote = { tolerate, extraHTTPHeaders: { "X-Forwarded-For": "192.0.2.1" } };

async function startLab(t) {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  const ask = (method, route, body, token = lab.staffToken) =>
    call(daemon, method, `/labs/${lab.id}${route}`, body, token);
  const student = await ask("POST", "/members", { name: "student-1", role: "member" });
  const works = (token) => ask("GET", "/me", undefined, token).then(Boolean, () => false);
  return { daemon, lab, ask, student, works };
}

const tokenOf = async (page) =>
  JSON.parse(JSON.parse(await stored(page))["steplab.accounts"])[0].token;

test("signing out closes every tab, and the page that Back restores", needsBrowser, async (t) => {
  const { daemon, student, works } = await startLab(t);
  const page = await openPage(t, student.link, remote);
  await startExample(page, "marie/hello.mas");
  const program = page.url();
  const token = await tokenOf(page);
  const second = await page.context().newPage();
  await second.goto(program);
  await status(second, "Ready");
  const third = await page.context().newPage();
  await third.goto(program);
  await status(third, "Ready");
  await third.goto(`${daemon.url}/healthz`);

  await choose(page, "Account", "Sign out");
  await press(page, "Sign out");
  await signedOut(page);
  await signedOut(second);
  for (const tab of [page, third]) {
    await goBack(tab);
    await signedOut(tab);
    assert.equal(await editor(tab).count(), 0);
  }
  assert.deepEqual([await works(token), await works(student.token)], [false, true]);
});

test(
  "the link in the browser's history can be replaced on the way out",
  needsBrowser,
  async (t) => {
    const { student, works } = await startLab(t);
    const page = await openPage(t, student.link, remote);
    await choose(page, "Account", "Sign out");
    await dialog(page).getByLabel("Replace that link").check();
    await press(page, "Sign out");
    const link = await page.getByRole("textbox", { name: "Personal link" }).inputValue();
    await press(page, "I have kept it");
    await signedOut(page);
    assert.ok(!(await stored(page)).includes(link.split("=")[1]));

    await page.goto(student.link);
    await shows(page.getByRole("alert"), "no longer works");
    assert.equal(await works(link.split("=")[1]), true);
  },
);

test("whoever joined by the class's link leaves with a way back", needsBrowser, async (t) => {
  const page = await joinLab(t, (await startLab(t)).lab, "student-2", remote);
  await choose(page, "Account", "Sign out");
  await page.context().setOffline(true);
  await press(page, "Sign out");
  await shows(dialog(page).getByRole("alert"), "untick the box");
  await page.context().setOffline(false);
  await press(page, "Sign out");
  const link = await page.getByRole("textbox", { name: "Personal link" }).inputValue();
  await press(page, "I have kept it");
  await signedOut(page);
  await page.goto(link);
  await shows(page.getByLabel("Account"), "student-2");
});

test("a page that is kept for Back leaves its machine, and returns", needsBrowser, async (t) => {
  const { daemon, ask, student } = await startLab(t);
  const page = await openPage(t, student.link, remote);
  await startExample(page, "marie/hello.mas");
  const program = routeOf(page);
  const isPresent = async () => (await ask("GET", program)).clients.length > 0;
  await page.evaluate(() => (globalThis.isSamePage = true));
  assert.ok(await isPresent());

  await page.goto(`${daemon.url}/healthz`);
  await eventually(async () => !(await isPresent()), "the page to leave", 30);
  await goBack(page);
  await eventually(isPresent, "the page to return");
  assert.equal(await page.evaluate(() => globalThis.isSamePage), true);
});

test("unsaved text is saved or offered, and does not stay behind", needsBrowser, async (t) => {
  const { student, ask, works } = await startLab(t);
  const page = await openPage(t, student.link, remote);
  await startExample(page, "marie/hello.mas");
  const program = routeOf(page);
  await replaceText(page, "/ typed last\nHalt\n");
  await choose(page, "Account", "Sign out");
  await press(page, "Sign out");
  await signedOut(page);
  assert.match((await ask("GET", program)).source, /typed last/);

  await page.goto(student.link);
  await page.getByRole("link", { name: "hello" }).click();
  await status(page, "Old program");
  const token = await tokenOf(page);
  await page.context().setOffline(true);
  await replaceText(page, "/ typed offline\nHalt\n");
  await choose(page, "Account", "Sign out");
  const file = await downloaded(page, () => dialog(page).getByText("Save to my computer").click());
  assert.match(`${file.bytes}`, /typed offline/);
  await press(page, "Discard it and sign out");
  await editor(page).waitFor({ state: "detached" });
  assert.doesNotMatch(await stored(page), /typed|token/);

  await page.context().setOffline(false);
  await eventually(async () => !(await works(token)), "the token to end");
  await signedOut(page);
  assert.match((await ask("GET", program)).source, /typed last/);
});

test("another member's unsaved text is neither shown nor deleted", needsBrowser, async (t) => {
  const { lab, student } = await startLab(t);
  const page = await openPage(t, student.link, remote);
  const backup = JSON.stringify({ text: "theirs", revision: 0, owner: `${lab.id}/someone` });
  await page.evaluate((text) => localStorage.setItem("steplab.draft.other", text), backup);
  await choose(page, "Account", "Sign out");
  await press(page, "Sign out");
  await signedOut(page);
  assert.match(await stored(page), /theirs/);
});

test("the class's link asks before it opens someone's account", needsBrowser, async (t) => {
  const { lab, works } = await startLab(t);
  const page = await joinLab(t, lab, "student-2", remote);
  const token = await tokenOf(page);
  await page.goto(lab.joinLink);
  await shows(page.getByRole("heading"), "Are you student-2?");
  await press(page, "Yes, that is me");
  await region(page, "My programs").waitFor();

  await page.goto(lab.joinLink);
  await press(page, "No, I am someone else");
  await enter(page.getByLabel("Your name"), "student-3");
  await shows(page.getByLabel("Account"), "student-3");
  assert.equal(await works(token), false);
});

test(
  "a link that an earlier release kept is exchanged at the next visit",
  needsBrowser,
  async (t) => {
    const { daemon, lab, student } = await startLab(t);
    const page = await openPage(t, `${daemon.url}/labs/${lab.id}`, remote);
    const account = { lab: lab.id, title: "Systems", token: student.token };
    await page.evaluate(
      (text) => localStorage.setItem("steplab.accounts", text),
      JSON.stringify([account]),
    );
    await page.reload();
    await region(page, "My programs").waitFor();
    await eventually(async () => (await tokenOf(page)) !== student.token);
    await choose(page, "Account", "Sign out");
    assert.ok(await dialog(page).getByLabel("new personal link").isChecked());
  },
);
