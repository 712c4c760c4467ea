// Machines that a user describes, on the site.
import assert from "node:assert/strict";
import { test } from "node:test";

import { openPage, typeSlowly } from "../support/browser.mjs";
import { serveSite } from "../support/wasm.mjs";
import {
  atStep,
  choose,
  dialog,
  downloaded,
  editor,
  holds,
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
} from "../web/pages.mjs";
import { answers } from "../web/questions.mjs";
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
} from "../web/simpletron.mjs";
import { needsSite, openSite, programNames, share } from "./site.mjs";

test("a described machine is added, debugged, shared and replaced", needsSite, async (t) => {
  const { page } = await openSite(t);
  await openFile(page, "buggy.sml", buggy);
  await dialog(page).getByText("Which machine is this file for?").waitFor();
  await upload(page, () => press(page, "Choose its description"), "simpletron.toml", mistaken);
  await shows(dialog(page).getByRole("alert"), /simpletron\.toml:\d+:\d+: error: .*\^/s);
  // Notepad saves it under this name.
  await upload(page, () => press(page, "Choose it again"), "simpletron.toml.txt", simpletron);
  await status(page, "Ready");
  await press(page, "Run");
  await status(page, "Waiting for input");
  await typeSlowly(page, "3\n8\n");
  await printed(page, /^3/);
  await press(page, "Step back");
  await atStep(page, 6);
  await page.reload();
  await atStep(page, 6);
  await holds(page, "ACC", "-0005");

  const stranger = await openPage(t, (await share(page)).link);
  await atStep(stranger, 6);
  await editor(stranger).getByText("branchzero").dblclick();
  await typeSlowly(stranger, "branchn");
  await stranger.getByRole("option", { name: /^branchneg/ }).waitFor();
  await stranger.keyboard.press("Tab");
  await press(stranger, "Run");
  await printed(stranger, /^8/);

  await page.getByTitle("Home").click();
  const act = (item) => choose(page, "Actions for the machine simpletron", item);
  await upload(page, () => act("Replace"), "simpletron.toml", offByOne);
  await page.getByText("Replaced “simpletron”.").waitFor();
  const kept = await downloaded(page, () => press(page, "Download"));
  assert.match(`${kept.bytes}`, /M\[X\] \+ 1/);
  await upload(page, () => press(page, "Add a description"), "negator.toml", dialect);
  await shows(list(page), "<b>Simpletron</b> with a negation");
  await act("Remove");
  await dialog(page).getByRole("button", { name: "Remove" }).click();
  await list(page).getByText("The Simpletron").waitFor({ state: "detached" });
  await page.getByRole("link", { name: "buggy" }).click();
  await page.getByText("Old program").waitFor();
  await stranger.goto((await share(page)).link);
  await atStep(stranger, 6);
  for (const reader of [page, stranger]) {
    await press(reader, "Reload");
    await printed(reader, /^4/);
  }
});

test("a program that has not run is shared with its machine", needsSite, async (t) => {
  const { page } = await openSite(t);
  await upload(page, () => press(page, "Open a file"), "negator.toml", dialect);
  await shows(dialog(page).getByRole("alert"), "choose both files together");
  const files = { "negator.toml": dialect, "simpletron.toml": simpletron };
  await uploadAll(page, () => press(page, "Choose it again"), files);
  await shows(list(page), "negator");
  await press(page, "New program");
  await offersIsa(page, "negator");
  await typeSlowly(page, "minus\n");
  await replaceText(page, negating);
  await saved(page);

  const stranger = await openPage(t, (await share(page)).link);
  await status(stranger, "Ready");
  await press(stranger, "Run");
  await printed(stranger, /^-5/);

  await choose(page, "File", "Change the machine");
  await dialog(page).getByLabel("Machine").selectOption("simpletron");
  await press(page, "Change");
  await shows(page.locator(".problems"), "negate");
});

test("a linked exercise fetches its machine, and follows a correction", needsSite, async (t) => {
  const site = await serveSite(t, {
    "/hw/exercise.toml": `starter = "buggy.sml"\n${exercise}`,
    "/hw/simpletron.toml": simpletron,
    "/hw/buggy.sml": buggy,
    "/hw/larger.sml": larger,
  });
  const page = await openPage(t, `${site.url}#exercise=/hw`, { tolerate: networkNoise });
  await status(page, "Ready");
  await press(page, "Check");
  const failure = region(page, "Exercise").getByLabel("the second is larger: failed");
  await failure.getByRole("button", { name: "Debug this failure" }).click();
  await shows(page.locator(".strip"), "input 3 8");
  await answers(page, /^Output 1 is 3/);
  await status(page, "Paused at line 8");
  await press(page, "Run");
  await printed(page, /^3/);

  site.files["/hw/simpletron.toml"] = offByOne;
  await page.reload();
  await press(page, "Reload");
  await printed(page, /^4/);
});

test("a replacement is asked for, and spares links and imports", needsSite, async (t) => {
  const { page } = await openSite(t);
  const home = () => page.getByTitle("Home").click();
  const files = { "four.sml": "write x\nhalt\nx: .word 4\n", "ours.toml": simpletron };
  await uploadAll(page, () => press(page, "Open a file"), files);
  await status(page, "Ready");
  // A program keeps the name of its description's file through a change of machine.
  await choose(page, "File", "Change the machine");
  await offersIsa(page, "simpletron");
  await press(page, "Change");
  await dialog(page).waitFor({ state: "detached" });
  const file = await downloaded(page, () => choose(page, "File", "Save to my computer"));
  assert.match(`${file.bytes}`, /^; isa: ours\.toml\n/);

  const exported = await downloaded(page, () => choose(page, "File", "Export with its history"));
  await page.goto((await share(page)).link);
  await shows(page.getByRole("heading"), /^four-2$/);
  await home();
  await openFile(page, "imported.steplab", exported.bytes);
  await status(page, "Ready");
  await home();
  await openFile(page, "theirs.toml", offByOne);
  await shows(dialog(page), "Replace the machine “simpletron”?");
  await press(page, "Replace");
  await page.getByText("Replaced “simpletron”.").waitFor();
  for (const [name, output] of Object.entries({ four: /^5/, "four-2": /^4/, imported: /^4/ })) {
    await page.getByRole("link", { name, exact: true }).click();
    await status(page, "Ready");
    await press(page, "Run");
    await printed(page, output);
    await home();
  }
});

/** This runs in the page, and stores a program as a site from before described machines does. */
async function storeAsOlderSite(program) {
  const request = indexedDB.open("steplab", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("programs", { keyPath: "id" }).put(program);
    request.result.createObjectStore("exercises", { keyPath: "id" });
  };
  await new Promise((onsuccess, onerror) => Object.assign(request, { onsuccess, onerror }));
  request.result.close();
}

test(
  "an older copy of the site shares its programs, and still opens them",
  needsSite,
  async (t) => {
    const site = await serveSite(t, { "/blank.html": '<link rel="icon" href="data:,">' });
    const page = await openPage(t, `${site.origin}/blank.html`);
    const program = {
      ...{ id: "p1", name: "old", isa: "marie", path: "old.mas", problem: "", revision: 1 },
      source: "Load x\nOutput\nHalt\nx, DEC 7\n",
      updated: "2026-01-01T00:00:00.000Z",
    };
    await page.evaluate(storeAsOlderSite, program);
    await page.goto(site.url);
    await upload(page, () => press(page, "Add a description"), "simpletron.toml", simpletron);
    await shows(list(page), "The Simpletron");
    await page.reload();
    await shows(list(page), "The Simpletron");
    assert.deepEqual(await programNames(page), ["old"]);
    await page.getByRole("link", { name: "old" }).click();
    await status(page, "Ready");
    await press(page, "Run");
    await printed(page, /^7/);
    await page.evaluate(storeAsOlderSite, program);
  },
);
