// The static site in the two engines that are not Chromium's.
import assert from "node:assert/strict";
import { test } from "node:test";

import { openPage } from "../support/browser.mjs";
import { serveSite } from "../support/wasm.mjs";
import { firefoxBrowser, keys, openWindow, webKitBrowser } from "../support/webdriver.mjs";
import { atStep, holds } from "../web/pages.mjs";
import { isKeptOffline, needsSite } from "./site.mjs";

const status = (window, pattern) => window.find('[aria-label="Machine status"]', pattern);
const step = (window, pattern) => window.find('[aria-label="Step number"]', pattern);

async function findTheBug(window) {
  await window.click('button[title="marie/buggy.mas"]');
  await status(window, /Ready/);
  await window.press("Run");
  await status(window, /Halted/);
  await window.find("[role=log]", /^0/);
  await window.click('[role=option][aria-label^="balance, "]');
  await window.press("Watch");
  await window.press("Run backwards");
  await status(window, /line 10/);
  await window.find(".cm-current-line", /StoreI {2}pointer/);
}

async function mendTheBug(window) {
  await window.click(".cm-line", /Skipcond 000/);
  await window.type(`${keys.end}${keys.backspace.repeat(3)}4OO`);
  await window.find(".cm-lintRange-error");
  await window.type(`${keys.backspace.repeat(2)}00`);
  await window.press("Reload");
  await status(window, /Halted/);
  await window.find("[role=log]", /^100/);
}

async function pauseASpinningProgram(window) {
  await window.click(".brand");
  await window.press("New program");
  await window.type(`spin${keys.enter}`);
  await window.find(".cm-content");
  await window.type(spinner.replaceAll("\n", keys.enter));
  await window.press("Run");
  await step(window, /^\d{8}/);
  await window.press("Pause");
  await status(window, /Paused/);
}

async function playInTheTerminal(window) {
  await window.click('button[title="lc3/interrupt.asm"]');
  await status(window, /Ready/);
  await window.press("Run");
  await window.find(".terminal-screen:focus-within");
  await window.type("zq.");
  await window.find(".xterm-rows", /zzqq/);
  await status(window, /Halted/);
}

/** It counts in two cells, so that it does not repeat a state for a long time. */
const spinner =
  "l, Load a\nAdd i\nStore a\nSkipcond 400\nJump l\nLoad b\nAdd i\nStore b\nJump l\n" +
  "a, DEC 0\nb, DEC 0\ni, DEC 1";

for (const browser of [firefoxBrowser, webKitBrowser]) {
  const skip = needsSite.skip || browser.skip;
  test(`a student works in ${browser.name} with the file server stopped`, { skip }, async (t) => {
    const site = await serveSite(t);
    const window = await openWindow(t, browser);
    await window.goto(site.url);
    await window.find("h2", /My programs/);
    await window.evaluate(isKeptOffline);
    await playInTheTerminal(window);
    await window.goto(`${site.url}#exercise=exercises/multiply`);
    await window.find("h2", /Multiply/);
    site.stop();
    await window.goto("about:blank");
    await window.goto(site.url);

    await findTheBug(window);
    await window.press("Share");
    const field = await window.find('input[aria-label="Link"]');
    const link = await window.evaluate((input) => input.value, field);
    await window.reload();
    await step(window, /^43$/);
    await mendTheBug(window);
    await pauseASpinningProgram(window);

    await window.goto(`${site.url}#exercise=exercises/multiply`);
    await window.press("Check");
    await window.find("[role=status]", /0 \/ 5/);

    assert.ok(link.startsWith(`${site.url}#`));
    const page = await openPage(t, link.replace(site.url, (await serveSite(t)).url));
    await atStep(page, 43);
    await holds(page, "balance", 100);
  });
}
