// Links to a shared program and to an exercise, alone and in a course page's frame.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { deflateSync } from "node:zlib";

import { openPage, typeSlowly } from "../support/browser.mjs";
import { example, root } from "../support/steplab.mjs";
import { serveSite } from "../support/wasm.mjs";
import {
  atStep,
  button,
  choose,
  dialog,
  editor,
  holds,
  networkNoise,
  press,
  region,
  replaceText,
  saved,
  shows,
  startExample,
  status,
  textOf,
} from "../web/pages.mjs";
import { answers } from "../web/questions.mjs";
import { needsSite, openSite, openSource, programNames, share } from "./site.mjs";

const multiply = (name) => readFileSync(example(`exercises/multiply/${name}`), "utf8");

test("a link opens at its step with its input, and overwrites nothing", needsSite, async (t) => {
  const { page, site } = await openSite(t);
  await startExample(page, "marie/multiply.mas");
  await press(page, "Run");
  await status(page, "Waiting for input");
  await typeSlowly(page, "6\n");
  await page.getByText("Last read: 6").waitFor();
  const waiting = await openPage(t, (await share(page)).link);
  await status(waiting, "Waiting for input");
  await page.reload();
  await status(page, "Waiting for input");
  await typeSlowly(page, "7\n");
  await status(page, "Halted");
  await page.getByLabel("Step number").fill("1");
  await page.keyboard.press("Enter");
  await atStep(page, 1);
  const { link } = await share(page);
  assert.ok(link.length < 2000, link);

  const other = await openPage(t, site.url);
  await openSource(other, "multiply.mas", "/ my own\nHalt\n");
  site.requests.length = 0;
  // A link at the end of a sentence brings the full stop along.
  await other.goto(`${link}.`);
  await atStep(other, 1);
  await other.goto(link);
  await atStep(other, 1);
  await press(other, "Run");
  await shows(other.getByRole("log"), /^42/);
  assert.deepEqual(await programNames(other), ["multiply", "multiply-2"]);

  await other.goto(link);
  await atStep(other, 1);
  assert.deepEqual(await programNames(other), ["multiply", "multiply-2", "multiply-3"]);
  await other.getByRole("link", { name: "multiply", exact: true }).click();
  await shows(editor(other), "my own");
  assert.deepEqual(
    site.requests.filter((url) => url.length > 100),
    [],
  );
});

test("a link holds text that does not assemble, and the options", needsSite, async (t) => {
  const { page } = await openSite(t);
  await openSource(page, "<b>é.mas", "Input\nOutput\nHalt\n");
  await press(page, "Options");
  await dialog(page).getByLabel("Input").fill("9");
  await press(page, "Apply");
  await shows(page.locator(".strip"), "input 9");
  await replaceText(page, "Input\nOutput\nOutput\nHlat / 你好\n");

  const other = await openPage(t, (await share(page)).link);
  await shows(editor(other), "Hlat / 你好");
  await shows(other.getByRole("heading"), "<b>é");
  await replaceText(other, "Input\nOutput\nOutput\nHalt\n");
  await press(other, "Run");
  await shows(other.getByRole("log"), /^9\s+9/);
});

test("a link of format 1 opens, and a damaged one says so", needsSite, async (t) => {
  const pack = (bytes) => deflateSync(bytes).toString("base64url");
  const description = { name: "old", path: "old.mas", isa: "marie", setup: {} };
  const machine = readFileSync(path.join(root, "tests/released/marie.steplab"));
  const linkOf = (about, bytes = machine) => `${pack(JSON.stringify(about))}.${pack(bytes)}.1`;
  const { page, site } = await openSite(t);
  await page.goto(`${site.url}#share=${linkOf(description)}`);
  await atStep(page, 12);

  for (const [link, words] of [
    [linkOf(description).slice(0, 300), "cut off"],
    ["", "cut off"],
    [linkOf({ ...description, name: { toString: 1 } }), "damaged"],
    [linkOf({ ...description, setup: { input: [{}] } }), "damaged"],
    [linkOf(description, Buffer.alloc(20 << 20)), "damaged"],
    [linkOf({ ...description, isa: "pdp11" }), "pdp11"],
    [linkOf(description).replace(/1$/, "2"), "newer Steplab"],
  ]) {
    await page.goto(`${site.url}#share=${link}`);
    await shows(page.getByRole("alert"), words);
    await page.getByRole("link", { name: "Go to the start" }).click();
    await region(page, "My programs").waitFor();
  }
  assert.deepEqual(await programNames(page), ["old"]);
});

test(
  "a course page shows a program in a frame, and keeps a reader's edit",
  needsSite,
  async (t) => {
    const { page, site } = await openSite(t);
    await startExample(page, "marie/buggy.mas");
    await press(page, "Step");
    await atStep(page, 1);
    const { html } = await share(page);
    const course = await serveSite(t, { "/week3.html": `<!doctype html><h1>Week 3</h1>${html}` });

    const reader = await openPage(t, `${course.origin}/week3.html`, { tolerate: networkNoise });
    const frame = reader.frameLocator("iframe");
    await atStep(frame, 1);
    await press(frame, "Step");
    await atStep(frame, 2);
    await reader.context().grantPermissions(["clipboard-write"]);
    await press(frame, "Share");
    await button(frame, "Copy").first().click();
    await button(frame, "Copied").waitFor();
    await reader.reload();
    await atStep(frame, 1);

    await editor(frame).press("ControlOrMeta+Home");
    await typeSlowly(reader, "/ mine\n");
    await saved(frame);
    await reader.reload();
    await shows(editor(frame), "/ mine");
    await press(frame, "Open the original");
    await frame.getByText("the copy that you have edited").waitFor({ state: "detached" });
    await atStep(frame, 1);
    assert.doesNotMatch(await textOf(frame), /mine/);
    await reader.reload();
    await shows(editor(frame), "/ mine");
    await reader.goto(site.url);
    assert.deepEqual(await programNames(reader), ["buggy"]);
  },
);

test("a linked exercise is checked in the page, and can change", needsSite, async (t) => {
  const files = Object.fromEntries(
    ["exercise.toml", "starter.mas"].map((name) => [`/hw%201/${name}`, multiply(name)]),
  );
  const { page, site } = await openSite(t, { files, tolerate: networkNoise });
  const link = `${site.url}#exercise=/hw 1`;
  await page.goto(`${site.url}#exercise=hw2.toml`);
  await shows(page.getByRole("alert"), /hw2\.toml: there is no such file/);
  await page.goto(link);
  await shows(page.getByRole("alert"), /exercise\.toml:\d+:\d+: error.*solution\.mas/s);
  assert.ok(await page.getByRole("alert").evaluate((box) => box.scrollWidth <= box.clientWidth));
  files["/hw%201/solution.mas"] = multiply("solution.mas");
  await page.reload();

  const panel = region(page, "Exercise");
  await shows(editor(page), "product");
  await replaceText(page, multiply("wrong/tests-last.mas"));
  await press(page, "Check");
  await shows(panel.getByRole("status"), "3 / 5");
  await press(page, "Debug this failure");
  await shows(page.locator(".strip"), "input 1 0");
  await answers(page, /^Output 1 is 1 because line 18/);
  await status(page, "Paused at line 18");
  await press(page, "Run");
  await holds(page, "product", 1);
  await replaceText(page, "Halt\n");
  await press(page, "Check");
  await shows(panel.getByLabel("larger numbers: failed"), "This case is hidden.");
  await replaceText(page, multiply("solution.mas"));
  await press(page, "Check");
  await shows(panel.getByRole("status"), "5 / 5");

  files["/hw%201/exercise.toml"] = multiply("exercise.toml").replace("[9]", "[10]");
  await page.reload();
  await status(page, "Old program");
  await press(page, "Check");
  await shows(panel.getByRole("status"), "4 / 5");
  assert.deepEqual(await programNames(page), ["hw 1"]);
  await shows(region(page, "Exercises"), "4 / 5");
});

test("a program's exercise is stored, and another tab hears of changes", needsSite, async (t) => {
  const names = ["exercise.toml", "starter.mas", "solution.mas"];
  const files = Object.fromEntries(names.map((name) => [`/hw/${name}`, multiply(name)]));
  const { page, site } = await openSite(t, { files });
  const other = await page.context().newPage();
  await other.goto(`${site.url}#exercise=/hw`);
  await region(page, "Exercises").waitFor();

  await startExample(page, "marie/multiply.mas");
  assert.equal(await button(page, "Check").count(), 0);
  await choose(page, "File", "Use for the exercise “Multiply”");
  await button(page, "Check").waitFor();
  await page.reload();
  await press(page, "Check");
  const panel = region(page, "Exercise");
  await shows(panel.getByRole("status"), "/ 5");

  files["/hw/exercise.toml"] = multiply("exercise.toml").replace("Read two", "Take two");
  await other.reload();
  await shows(panel, "Take two numbers");
  await page.reload();
  await shows(panel.getByRole("status"), "/ 5");

  files["/hw/exercise.toml"] = multiply("exercise.toml").replace("[9]", "[10]");
  await other.reload();
  await shows(panel, "cases have changed since your last check");
});
