// A lab's own machines: what they may claim, and what happens when the staff change them.
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

import { eventually, scratch, startDaemon, steplab } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";
import { simpletronFile } from "./described-scenes.mjs";

/** A client that polled would ask within this time. */
const quietMs = 11_000;

const program = "load a\nadd a\nadd a\nadd a\nstore a\nwrite a\nhalt\na: .word 3\n";
const dialect = (base) => `id = "ours"\nbase = "${base}"\n`;
const simpletron = simpletronFile("simpletron.toml").replace(
  '[".sml"]',
  '[".sml", ".pem", ".json"]',
);

async function succeed(...args) {
  const { status, stdout, stderr } = await steplab(args);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

/** Starts a daemon behind a proxy that counts how often each of a lab's lists is asked for. */
async function startCountedDaemon(t) {
  const counts = { isas: 0, exercises: 0 };
  const proxy = net.createServer((client) => {
    const server = net.connect(daemon.port, "127.0.0.1");
    client.on("data", (data) => {
      const list = /^GET \S+\/(isas|exercises) /.exec(data)?.[1];
      if (list) counts[list]++;
    });
    client.on("error", () => server.destroy());
    server.on("error", () => client.destroy());
    client.pipe(server).pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close());
  const url = `http://127.0.0.1:${proxy.address().port}`;
  const daemon = await startDaemon(t, ["--public-url", url]);
  return { counts, url, data: daemon.data };
}

test("VS Code with a lab's own machines", needsVscode, async (t) => {
  const { counts, url, data } = await startCountedDaemon(t);
  const admin = ["--token", await succeed("admin-token", "--data", data)];
  const lab = JSON.parse(
    await succeed("lab", "create", "Systems", "--server", url, ...admin, "--json"),
  );

  async function addIsa(text) {
    const file = path.join(scratch({ "simpletron.toml": text }), "simpletron.toml");
    await succeed("lab", "add-isa", lab.staffLink, file);
  }
  async function publish(name, starter) {
    const cases = '[[case]]\nname = "twelve"\noutput = [12]\n';
    const exercise = `title = "${name}"\nisa = "simpletron.toml"\nstarter = "${starter}"\n${cases}`;
    const files = { [`${name}.toml`]: exercise, [starter]: program, "simpletron.toml": simpletron };
    await succeed("exercise", "publish", lab.staffLink, path.join(scratch(files), `${name}.toml`));
  }
  /** Makes a change, and waits until the extension has asked for that list again. */
  async function waitForPush(list, change) {
    const before = counts[list];
    await change();
    await eventually(() => counts[list] > before, `a request for the ${list}`);
  }
  await addIsa(simpletron);

  const outside = scratch({ "far.toml": dialect("marie"), history: dialect("marie") });
  const folder = scratch({
    "key.pem": "private",
    "package.json": "{}",
    "notes.log2": "private",
    "plain.sml": program,
    "chosen.prog": program,
    "named.sml": `; isa: simpletron\n${program}`,
    "dialect.sml": `; isa: ours.toml\n${program}`,
    "ours.toml": dialect("simpletron"),
    "far.mas": `/ isa: ${outside}/far.toml\nHalt\n`,
    "near.mas": "/ isa: near.toml\nHalt\n",
    "near.toml": dialect(`${outside}/far.toml`),
    "loop.mas": "/ isa: loop.toml\nHalt\n",
    "loop.toml": dialect("./loop.toml"),
    "query.mas": `/ isa: ${pathToFileURL(outside)}/history?.toml\nHalt\n`,
  });
  const code = await startVscode(t, folder);
  const errors = code.editor.locator(".squiggly-error");
  const mode = (name) => code.page.locator('[id="status.editor.mode"]', { hasText: name });
  const mark = code.status("Edited: Reload");

  async function debugToLine(line) {
    await code.command("Steplab: Debug from the First Instruction");
    await code.waitForStop((at) => at === line);
  }
  async function stepToLine(line) {
    await code.toolbar("step-over").click();
    await code.waitForStop((at) => at === line);
  }

  await code.scene("a dialect finds its base once its writer has joined the lab", async () => {
    await code.open("far.mas");
    await code.whenUnderstood();
    await code.open("dialect.sml");
    await errors.first().waitFor();
    await code.command("Steplab: Join Lab");
    await code.answer("The link that your lab gave you", lab.joinLink);
    await code.answer("Your name", "student-1");
    await code.status("Steplab: Systems").waitFor();
    await errors.first().waitFor({ state: "detached" });
    await code.whenUnderstood();
  });

  await code.scene("a description's files are in the folder, and few", async () => {
    for (const [name, message] of [
      ["far.mas", /far\.toml is outside your folder/],
      ["near.mas", /near\.toml:2:.*far\.toml is outside your folder/],
      ["loop.mas", /at most 4 files below it/],
      ["query.mas", /history is not a \.toml file/],
    ]) {
      await code.open(name);
      await errors.first().waitFor();
      await code.press("F5");
      await code.notification(message).waitFor();
    }
  });

  await code.scene("the lab claims no file that the user only looks at", async () => {
    await publish("package", "start.json");
    await publish("notes", "start.log2");
    await code.page.getByRole("tab", { name: /^Testing/ }).click();
    await code.testCase("notes").waitFor();
    const [before, start] = [{ ...counts }, Date.now()];
    const files = { "key.pem": "Plain Text", "package.json": "JSON", "notes.log2": "Plain Text" };
    for (const [name, language] of Object.entries({ ...files, "plain.sml": "Plain Text" })) {
      await code.open(name);
      await code.command("View: Keep Editor");
      // A claim would have come by the time that a later file is understood.
      await code.open("named.sml");
      await code.whenUnderstood();
      await code.open(name);
      await mode(language).waitFor();
    }
    await sleep(Math.max(0, start + quietMs - Date.now()));
    assert.deepEqual(counts, before, "nothing is asked for while nothing changes");
    await debugToLine(1);
    await mode("Steplab Assembly").waitFor();
  });

  await code.scene("a starter in a .txt file opens as a program", async () => {
    await publish("twelve", "start.txt");
    await code.command("Steplab: Open Exercise");
    await code.pick("twelve");
    await mode("Steplab Assembly").waitFor();
    await code.whenUnderstood();
  });

  await code.scene("the lab's machine can be chosen", async () => {
    await code.open("chosen.prog");
    await code.command("Steplab: Choose the Machine for This File");
    await code.pick("The Simpletron");
    await code.whenUnderstood();
    await code.press("F5");
    await code.consoleLine(/^12\b/).waitFor();
  });

  await code.scene("a correction marks the run, and the next step reloads it", async () => {
    await code.open("dialect.sml");
    await debugToLine(2);
    await stepToLine(3);
    await addIsa(simpletron.replace('"acc <- acc + M[X]"', '"acc <- acc * M[X]"'));
    await mark.waitFor();
    await stepToLine(2);
    await mark.waitFor({ state: "hidden" });
    await code.toolbar("continue").click();
    await code.consoleLine(/^81\b/).waitFor();
  });

  for (const name of ["named.sml", "dialect.sml"]) {
    await code.scene(`the run of ${name} outlives the removal of its machine`, async () => {
      // The exercises still have the first version, which must not take this one's place.
      await waitForPush("isas", () => addIsa(simpletron.replace("The Simpletron", "Removed soon")));
      await code.open(name);
      await debugToLine(2);
      await waitForPush("isas", () => succeed("lab", "remove-isa", lab.staffLink, "simpletron"));
      await stepToLine(3);
      await stepToLine(4);
      assert.equal(await mark.count(), 0);
      await code.toolbar("restart").click();
      await code.waitForStop((line) => line === 2);
    });
  }
});
