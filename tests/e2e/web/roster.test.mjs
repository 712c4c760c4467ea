// The preview of a roster, and what staff can correct in it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { needsBrowser, netbook, openPage, typeSlowly } from "../support/browser.mjs";
import { eventually, root, startDaemon } from "../support/steplab.mjs";
import {
  button,
  call,
  dialog,
  downloaded,
  isInView,
  networkNoise,
  press,
  shows,
  upload,
} from "./pages.mjs";

const sample = (name) => readFileSync(path.join(root, "tests/server/rosters/samples", name));
const line = (page, number) => page.getByRole("row", { name: `Line ${number}`, exact: true });
const setting = (page, label) => dialog(page).getByLabel(label, { exact: true });
const whoItIs = (page, number) => line(page, number).getByLabel("Who it is");

function isNamed(page, number, name) {
  const field = line(page, number).getByLabel("Name");
  return eventually(async () => (await field.inputValue()) === name, `the name ${name}`);
}

async function startLab(t, options) {
  const daemon = await startDaemon(t);
  const lab = await call(daemon, "POST", "/labs", { name: "Systems" });
  const page = await openPage(t, lab.staffLink, { tolerate: networkNoise, ...options });
  const membersPath = `/labs/${lab.id}/members`;
  return {
    page,
    add: (name, role) => call(daemon, "POST", membersPath, { name, role }),
    preview: (file) => upload(page, () => press(page, "Import a roster"), "class.csv", file),
    async members() {
      const others = (await call(daemon, "GET", membersPath)).filter((it) => it.name !== "Staff");
      return others.map(({ name, reference }) => `${name} <${reference}>`).sort();
    },
  };
}

test("staff correct who is matched, skipped and how they are named", needsBrowser, async (t) => {
  const { page, add, preview, members } = await startLab(t);
  await add("Given1 Family1", "staff");
  const nickname = await add("<b>Nickname</b>", "member");
  await preview(sample("canvas.csv"));
  await shows(line(page, 2), "posting policies");
  await shows(line(page, 4), /Matched.*staff member 'Given1 Family1', who keeps their own link/);
  await shows(line(page, 7), /Skipped.*test student/);

  await whoItIs(page, 4).selectOption("A new student");
  await whoItIs(page, 5).selectOption("List all members…");
  await whoItIs(page, 5).selectOption(nickname.id);
  await shows(line(page, 5), "It is the student '<b>Nickname</b>'");
  await line(page, 6).getByLabel("Name").press("End");
  await typeSlowly(page, " II\n");
  await button(page, "New (2)").waitFor();
  assert.deepEqual(await members(), ["<b>Nickname</b> <>", "Given1 Family1 <>"]);

  const { bytes } = await downloaded(page, () => press(page, "Import"));
  assert.match(`${bytes}`, /s1@example.edu,http.*\n.*s2@example.edu,\n.* II",s3@example.edu,http/);
  await shows(dialog(page), /2 new students[^]*1 row matched a member[^]*Give a new link/);
  assert.deepEqual(await members(), [
    "<b>Nickname</b> <s2@example.edu>",
    "Family1, Given1 <s1@example.edu>",
    "Family2, Given2 II <s3@example.edu>",
    "Given1 Family1 <>",
  ]);
});

test("staff choose the encoding, the header and the columns", needsBrowser, async (t) => {
  const { page, preview, members } = await startLab(t, { viewport: netbook });
  await preview(sample("windows-1250.csv"));
  await isNamed(page, 2, "£ódŸ Wa³cz");
  await setting(page, "Encoding").selectOption("utf-8");
  await shows(dialog(page).getByRole("alert"), "line 2 is not in utf-8");
  await setting(page, "Encoding").selectOption("windows-1250");
  await isNamed(page, 2, "Łódź Wałcz");
  await downloaded(page, () => press(page, "Import"));
  await press(page, "Close");

  await preview("Cyfenw;Enw;E-bost\nFamily2;Given2;s2@example.edu\nFamily3;Given3\n");
  await shows(dialog(page), "Is line 1 the header?");
  assert.ok(await button(page, "Import").isDisabled());
  assert.ok(await isInView(button(page, "Import")));
  await setting(page, "Header").selectOption("None");
  await line(page, 1).waitFor();
  await whoItIs(page, 1).selectOption("skip");
  await setting(page, "Header").selectOption({ value: "1" });
  await shows(dialog(page), "Is the first name in column 1 ('Cyfenw')");
  await press(page, "Yes");
  await button(page, "Yes").waitFor({ state: "detached" });
  await setting(page, "First name").selectOption({ value: "2" });
  await setting(page, "Last name").selectOption({ value: "1" });
  await isNamed(page, 2, "Given2 Family2");
  await downloaded(page, () => press(page, "Import"));
  assert.deepEqual(await members(), [
    "Given2 Family2 <s2@example.edu>",
    "Given3 Family3 <>",
    "Łódź Wałcz <s1@example.edu>",
  ]);
});

test("only a preview that was seen is imported, and joining can close", needsBrowser, async (t) => {
  const { page, preview, members } = await startLab(t);
  await preview("name,id\nStudent 1,1\nStudent 2,2\n");
  await line(page, 2).waitFor();
  await page.route("**/roster/preview", (route) => route.abort(), { times: 1 });
  await whoItIs(page, 2).selectOption("skip");
  await shows(dialog(page).getByRole("alert"), "cannot be reached");
  assert.ok(await button(page, "Import").isDisabled());
  await press(page, "Try again");
  await shows(line(page, 2), "Skipped");
  await downloaded(page, () => press(page, "Import"));
  assert.deepEqual(await members(), ["Student 2 <2>"]);
  await button(dialog(page), "Close joining").click();
  await shows(dialog(page), "Joining is closed");
  await press(page, "Close");
  await button(page, "Open joining").waitFor();
});

test("one row to settle is found in a long roster", needsBrowser, async (t) => {
  const { page, preview, members } = await startLab(t);
  const rows = Array.from({ length: 3000 }, (_, n) => `Student ${n},${n}\n`).join("");
  await preview(`name,id\n${rows}Student 7,7\n`);
  await shows(dialog(page).getByRole("alert"), "Settle 1 row");
  await press(page, "Show more (2,901 left)");
  await line(page, 201).waitFor();
  await press(page, "To settle (1)");
  await shows(line(page, 3002), "'7' is on line 9 too");
  await whoItIs(page, 3002).selectOption("skip");
  await shows(line(page, 3002), "Skipped");
  await downloaded(page, () => press(page, "Import"));
  assert.equal((await members()).length, 3000);
});
