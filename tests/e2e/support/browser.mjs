// Real Chromium, for tests of the browser client and of VS Code.
import assert from "node:assert/strict";
import { after } from "node:test";

import { chromium } from "playwright-core";

import { findTool } from "./steplab.mjs";

const executablePath = findTool(["chromium", "chromium-browser"]);

/** Options for a test that needs the browser: without one it counts as skipped. */
export const needsBrowser = { skip: executablePath ? false : "chromium is not installed" };

/** What is left of a laptop's and a netbook's screen inside the browser. */
export const laptop = { width: 1366, height: 700 };
export const netbook = { width: 1024, height: 600 };

/** Types as a person does, which leaves time for lists to open and for the focus to move. */
export const typeSlowly = (page, text) => page.keyboard.type(text, { delay: 150 });

/** A test's daemon ends before its pages do, and they try to reconnect. */
const serverIsGone = /net::ERR_(CONNECTION|EMPTY)|WebSocket connection to/;

let launching;
const complaints = [];

// Not in each test's own hooks: when one of those throws, the rest leave their daemons running.
after(async () => {
  await (await launching)?.close();
  assert.deepEqual(complaints, []);
});

/** The one browser of this test file. It can reach nothing but loopback. */
export function sharedBrowser() {
  launching ??= chromium.launch({
    executablePath,
    timeout: 180_000,
    // Back restores a page with all its state in a user's browser, so it must here too.
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  return launching;
}

/**
 * A page with storage of its own, as on another person's device. The test file fails if the page
 * throws, or logs an error or a violation of its security policy that `tolerate` does not match.
 * Other options are those of Playwright's `newContext`.
 */
export async function openPage(t, url, { tolerate, ...options } = {}) {
  const browser = await sharedBrowser();
  const context = await browser.newContext({ viewport: laptop, ...options });
  // Generous for a busy machine. STEPLAB_PATIENCE (seconds) makes a test fail sooner.
  context.setDefaultTimeout(1000 * (process.env.STEPLAB_PATIENCE ?? 90));
  const complain = (error) => {
    if (!serverIsGone.test(error) && !tolerate?.test(error)) complaints.push(`${t.name}: ${error}`);
  };
  context.on("weberror", (failure) => complain(failure.error().stack));
  context.on("console", (message) => {
    if (message.type() === "error") complain(`${message.text()} (${message.location().url})`);
  });
  t.after(() => context.close());
  const page = await context.newPage();
  await page.goto(url);
  return page;
}
