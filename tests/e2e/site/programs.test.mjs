// Programs and their histories on the static site, where the browser is the only place for them.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { endlessPrinter } from "../dap/programs.mjs";
import { typeSlowly } from "../support/browser.mjs";
import { eventually, root } from "../support/steplab.mjs";
import { siteFolder } from "../support/wasm.mjs";
import {
  atStep,
  choose,
  dialog,
  downloaded,
  editor,
  enter,
  holds,
  networkNoise,
  openFile,
  press,
  region,
  replaceText,
  saved,
  shows,
  startExample,
  status,
  stepNumber,
  textOf,
} from "../web/pages.mjs";
import { isKeptOffline, needsSite, openSite, openSource, programNames } from "./site.mjs";

const echo = "Input\nStore x\nOutput\nHalt\nx, DEC 0\n";

test(
  "a first visit is under 1 MB compressed, and the whole site under 1.2",
  needsSite,
  async (t) => {
    const { page, site } = await openSite(t);
    await startExample(page, "marie/buggy.mas");
    await page.evaluate(isKeptOffline);
    const sizeOf = (names) =>
      names.reduce(
        (sum, name) => sum + gzipSync(readFileSync(path.resolve(siteFolder, name))).length,
        0,
      );

    // A file that is downloaded twice counts twice.
    const fetched = site.requests.map((url) => url.split("/steplab/")[1] || "index.html");
    assert.ok(fetched.some((name) => name.endsWith(".wasm")));
    assert.ok(sizeOf(fetched) < 1e6, `${sizeOf(fetched)} bytes in ${fetched}`);
    const all = readdirSync(siteFolder, { recursive: true }).filter((name) => /\.\w+$/.test(name));
    assert.ok(sizeOf(all) < 1.2e6);
  },
);

test("a typed program keeps its text and its past, with no server", needsSite, async (t) => {
  const { page, site } = await openSite(t, { tolerate: networkNoise });
  await page.evaluate(isKeptOffline);
  site.stop();
  await page.reload();

  await press(page, "New program");
  await typeSlowly(page, "echo\n");
  await editor(page).waitFor();
  await typeSlowly(page, echo.replace("Halt", "Hlat"));
  await press(page, "Run");
  await shows(page.getByRole("alert"), /It cannot run yet.*Halt/s);
  await replaceText(page, echo);
  await press(page, "Run");
  await status(page, "Waiting for input");
  await typeSlowly(page, "42\n");
  await status(page, "Halted");
  await press(page, "Step back");
  await atStep(page, 3);

  await page.reload();
  await atStep(page, 3);
  assert.equal(await textOf(page), echo);
  await enter(stepNumber(page), "0");
  await holds(page, "x", 0);
  await press(page, "Run");
  await shows(page.getByRole("log"), /^42/);

  await choose(page, "File", "Rename…");
  await enter(dialog(page).getByLabel("Name"), " my  echo ");
  await shows(page.getByRole("heading"), /^my echo$/);
  assert.deepEqual(await programNames(page), ["my echo"]);
  await shows(region(page, "My programs"), "Halted");
  await choose(page, "Actions for my echo", "Delete…");
  await press(page, "Delete");
  await shows(region(page, "My programs"), "Nothing here yet");
  await page.goBack();
  await shows(page.getByRole("alert"), "no such program");
});

test("a page stays at its user's service while a program floods it", needsSite, async (t) => {
  const { page } = await openSite(t);
  await openSource(page, "flood.mas", endlessPrinter);
  await press(page, "Run");
  await eventually(async () => (await stepNumber(page).inputValue()).length > 6);
  await press(page, "Pause");
  await status(page, "Paused");
  const step = Number(await stepNumber(page).inputValue());
  await press(page, "Step back");
  await atStep(page, step - 1);
});

test("a crash of every worker loses neither the text nor the past", needsSite, async (t) => {
  const { page } = await openSite(t, { tolerate: /out of luck/ });
  await startExample(page, "marie/buggy.mas");
  for (let presses = 0; presses < 3; presses++) await press(page, "Step");
  await atStep(page, 3);
  await editor(page).press("ControlOrMeta+End");
  await typeSlowly(page, "/ my note");

  const workers = page.workers();
  assert.ok(workers.length >= 2);
  await Promise.all(
    workers.map((worker) =>
      Promise.all([
        worker.waitForEvent("close"),
        worker.evaluate(() => void setTimeout(() => reportError(new Error("out of luck")))),
      ]),
    ),
  );
  await typeSlowly(page, " survives\nLode x");
  await page.locator(".cm-lintRange-error").first().waitFor();
  await saved(page);
  await press(page, "Step back");
  await atStep(page, 2);
  await page.reload();
  await atStep(page, 2);
  await editor(page).press("ControlOrMeta+End");
  assert.match(await textOf(page), /\/ my note survives\nLode x$/);
});

test(
  "a step outlasts a page that is closed before its database has answered",
  needsSite,
  async (t) => {
    const { page } = await openSite(t);
    await startExample(page, "marie/buggy.mas");
    await page.evaluate(() => (IDBObjectStore.prototype.get = () => ({})));
    await press(page, "Step");
    await atStep(page, 1);
    await page.reload();
    await atStep(page, 1);
  },
);

test("two tabs that edit one program lose neither text", needsSite, async (t) => {
  const { page } = await openSite(t);
  await openSource(page, "echo.mas", echo);
  const other = await page.context().newPage();
  await other.goto(page.url());
  await status(other, "Ready");
  // A tab that is out of sight does not ask for news.
  await other.evaluate(() => Object.defineProperty(document, "hidden", { value: true }));
  await replaceText(page, `/ first\n${echo}`);
  await press(page, "Step");
  await status(page, "at line 2");
  await replaceText(other, `/ second\n${echo}`);

  await press(other, "Keep this one");
  await shows(other.locator(".notice"), "echo-copy");
  const texts = [await textOf(other)];
  assert.deepEqual(await programNames(other), ["echo", "echo-copy"]);
  await other.getByRole("link", { name: "echo-copy" }).click();
  await status(other, "Ready");
  texts.push(await textOf(other));
  assert.deepEqual(texts.sort(), [`/ first\n${echo}`, `/ second\n${echo}`]);
});

const refusals = {
  "does not let this page store": () => {
    IDBFactory.prototype.open = () => {
      throw new DOMException("denied", "SecurityError");
    };
  },
  "storage is full": () => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
  },
};

for (const [words, refuse] of Object.entries(refusals)) {
  test(`a page that cannot keep programs says "${words}", and goes on`, needsSite, async (t) => {
    const { page } = await openSite(t);
    await page.addInitScript(refuse);
    await page.reload();
    await openSource(page, "echo.mas", echo);
    await shows(page.getByRole("alert"), new RegExp(`cannot keep your programs.*${words}`));
    await replaceText(page, "Clear\nOutput\nHalt\n");
    await press(page, "Run");
    await shows(page.getByRole("log"), /^0/);
    await shows(page.getByLabel("Save status"), "Not saved");
    const file = await downloaded(page, () => choose(page, "File", "Save to my computer"));
    assert.equal(`${file.bytes}`, "Clear\nOutput\nHalt\n");
    assert.deepEqual(await programNames(page), ["echo"]);

    const [warning] = await Promise.all([
      page.waitForEvent("dialog"),
      page.close({ runBeforeUnload: true }),
    ]);
    await warning.accept();
  });
}

/** Lets a test make IndexedDB fail as `window.trouble` says. */
function makeStorageUnreliable() {
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (record) {
    if (window.trouble === "full") throw new DOMException("full", "QuotaExceededError");
    return put.call(this, record);
  };
  const { transaction } = IDBDatabase.prototype;
  IDBDatabase.prototype.transaction = function (...args) {
    if (window.trouble === "closed") this.close();
    return transaction.apply(this, args);
  };
}

const trouble = (page, kind) => page.evaluate((value) => (window.trouble = value), kind);

async function openUnreliable(t) {
  const { page } = await openSite(t);
  await page.addInitScript(makeStorageUnreliable);
  await page.reload();
  await openSource(page, "count.mas", "Clear\nClear\nClear\nHalt\n");
  page.on("dialog", (warning) => warning.accept());
  return page;
}

test("a database that is closed for a while loses nothing", needsSite, async (t) => {
  const page = await openUnreliable(t);
  await trouble(page, "closed");
  await press(page, "Step");
  await shows(page.getByRole("status"), "storage does not answer");
  await trouble(page, undefined);
  await press(page, "Step");
  await atStep(page, 2);
  await saved(page);
  await page.locator(".strip").waitFor({ state: "detached" });
  await page.reload();
  await atStep(page, 2);
});

test("full storage costs neither this tab's edit nor another's", needsSite, async (t) => {
  const page = await openUnreliable(t);
  await trouble(page, "full");
  await replaceText(page, "/ mine\nClear\nHalt\n");
  await press(page, "Step");
  await shows(page.getByRole("alert"), "storage is full");
  await page.reload();
  await shows(editor(page), "mine");
  await saved(page);

  await trouble(page, "full");
  await press(page, "Step");
  await press(page, "Step");
  await shows(page.getByRole("alert"), "storage is full");
  const other = await page.context().newPage();
  await other.goto(page.url());
  await replaceText(other, "/ theirs\nHalt\n");
  await press(other, "Run");
  await status(other, "Halted");
  await other.close();
  await trouble(page, undefined);
  await press(page, "Step back");
  await saved(page);
  await page.reload();
  await shows(editor(page), "theirs");
});

test("files open as on a daemon, and an export comes back to the bit", needsSite, async (t) => {
  const { page } = await openSite(t);
  await openFile(page, "broken.steplab", "no machine");
  await shows(page.locator(".notice"), /not an exported machine|no exported machine|damaged/);
  await openSource(
    page,
    "notepad.mas",
    Buffer.from(`\uFEFF${echo.replaceAll("\n", "\r\n")}`, "utf16le"),
  );
  assert.equal(await textOf(page), echo);

  await page.getByTitle("Home").click();
  const released = readFileSync(path.join(root, "tests/released/marie.steplab"));
  await openFile(page, "marie.steplab", released);
  await atStep(page, 12);
  const again = await downloaded(page, () => choose(page, "File", "Export with its history"));
  assert.deepEqual(again.bytes, released);
});

test("a new version of the site takes the old one's place", needsSite, async (t) => {
  const { page, site } = await openSite(t, { tolerate: networkNoise });
  await page.evaluate(isKeptOffline);
  const [old] = await page.evaluate(() => caches.keys());
  const read = (name) => readFileSync(path.join(siteFolder, name), "utf8");
  const folder = new URL(site.url).pathname;
  site.files[`${folder}index.html`] = read("index.html").replace("<html", '<html id="new"');
  site.files[`${folder}service-worker.js`] = read("service-worker.js").replace(
    old.slice(-16),
    "new",
  );

  await page.reload();
  await page.locator("#new").waitFor();
  await eventually(
    async () => `${await page.evaluate(() => caches.keys())}` === `steplab ${site.url} new`,
  );
  site.stop();
  await page.reload();
  await region(page.locator("#new"), "My programs").waitFor();
});
