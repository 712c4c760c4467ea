// A student who meets a quota or a failing store is told why, and the page recovers by itself.
import assert from "node:assert/strict";
import { test } from "node:test";

import { Classroom } from "../labs/classroom.mjs";
import { needsBrowser, openPage } from "../support/browser.mjs";
import { startDaemonOnSmallDisk } from "../support/disk.mjs";
import { comments } from "../support/large.mjs";
import { eventually, startDaemon } from "../support/steplab.mjs";
import { atStep, networkNoise, press, replaceText, saved, shows, status } from "./pages.mjs";

async function startStudent(t, daemon) {
  const room = await Classroom.create(daemon);
  const { token, link } = await room.join("student-1");
  const create = (name, source) => room.ask(token, "POST", "/machines", { name, source });
  const open = async (machine) => {
    const page = await openPage(t, link, { tolerate: networkNoise });
    await page.getByRole("link", { name: machine.name }).click();
    return page;
  };
  return { room, token, create, open };
}

const withQuota = (t, quota) => startDaemon(t, ["--quota", quota]);

test("a machine that has no room in memory says so, and opens later", needsBrowser, async (t) => {
  const { room, token, create, open } = await startStudent(
    t,
    await withQuota(t, "memory-per-member=1M"),
  );
  const machines = [];
  while (machines.length < 6) machines.push(await create(`p${machines.length}.mlj`, "ext"));
  const attached = [];
  await assert.rejects(async () => {
    for (const { id } of machines.slice(1)) attached.push(await room.attach(t, token, id));
  }, /quota/);

  const page = await open(machines[0]);
  await shows(page.getByRole("status"), "quota of 1 MiB of memory: close some programs");
  for (const dap of attached) await dap.ask("disconnect");
  await status(page, "Ready");
});

test("text that had no room is saved once a program is deleted", needsBrowser, async (t) => {
  const { room, token, create, open } = await startStudent(
    t,
    await withQuota(t, "stored-bytes-per-member=256K"),
  );
  const large = await create("large.mas", `${comments(88 * 1024)}\nHalt`);
  const page = await open(await create("small.mas", "Halt"));
  await status(page, "Ready");

  await replaceText(page, comments(88 * 1024));
  await shows(page.getByRole("alert"), "delete a program");
  await room.ask(token, "DELETE", `/machines/${large.id}`);
  await saved(page);
});

test("a personal link opens in a new browser while the disk is full", needsBrowser, async (t) => {
  const { room, token, create, open } = await startStudent(t, await startDaemonOnSmallDisk(t));
  const machine = await create("count.mas", "Clear\nHalt");
  await room.daemon.fillDisk();
  const page = await open(machine);
  await status(page, "Ready");
  await press(page, "Step");
  await atStep(page, 1);

  // The next visit swaps the link's token for one that signing out can end.
  await room.daemon.freeDisk();
  await page.reload();
  const stored = () => page.evaluate(() => JSON.stringify(localStorage));
  await eventually(async () => !(await stored()).includes(token));
  await atStep(page, 1);
});
