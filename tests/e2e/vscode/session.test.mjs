// A whole lab session in one window: first as a student with scripted staff, and then as staff.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { Classroom } from "../labs/classroom.mjs";
import { eventually, example, scratch, startDaemon } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";
import * as comments from "./comments.mjs";

const demo = "Load one\nAdd one\nAdd one\nOutput\nHalt\none, DEC 1\n";
const doubling = "Input\nStore x\nAdd x\nOutput\nHalt\nx, DEC 0\n";
const mine = "Load a\nAdd b\nOutput\nHalt\na, DEC 2\nb, DEC 3\n";
const starter = "/ Double the input.\nInput\nOutput\nHalt\n";

function exerciseText({ output = 8, description = "Print twice the input.", keys = "" } = {}) {
  const head = `title = "Double"\nisa = "marie"\nstarter = "starter.mas"\n${keys}\n`;
  const cases = `[[case]]\nname = "four"\ninput = "4"\noutput = [${output}]\n`;
  return `${head}description = "${description}"\n${cases}`;
}

test("VS Code in a lab session", needsVscode, async (t) => {
  let daemon = await startDaemon(t);
  const room = await Classroom.create(daemon);
  const staff = (...request) => room.ask(room.staffToken, ...request);
  const folder = scratch({
    "mine.mas": mine,
    "earlier.mas": mine,
    "edited.mas": mine,
    "triple.mas": "/ This is not the lecture's program.\nHalt\n",
    "demo.mas": "/ This is my own demo.\nHalt\n",
    "double.mas": readFileSync(example("marie/multiply.mas")),
  });
  const textOf = (name) => readFileSync(path.join(folder, name), "utf8");
  const code = await startVscode(t, folder, { viewport: { width: 1500, height: 850 } });
  const dialog = code.page.locator(".monaco-dialog-box");
  const pressInDialog = (name) => dialog.getByRole("button", { name, exact: true }).click();
  const activeTab = (name) => code.page.locator(".tab.active", { hasText: name });
  const machineNamed = (name) =>
    eventually(async () => (await staff("GET", "/machines")).find((each) => each.name === name));
  const memberNamed = async (name) =>
    (await staff("GET", "/members")).find((each) => each.name === name);
  const publish = (options) => {
    const files = { "starter.mas": starter };
    return staff("POST", "/exercises", { name: "double", exercise: exerciseText(options), files });
  };

  async function join(link, name) {
    await code.command("Steplab: Join Lab");
    await code.answer("The link that your lab gave you", link);
    if (name) await code.answer("Your name", name);
    await code.notification(`as ${name ?? ""}`).waitFor();
  }
  async function launch(scene, token, program, source, setup) {
    const dap = await room.dap(scene, token);
    return Object.assign(dap, { machine: await dap.launchStopped({ program, source, ...setup }) });
  }
  async function debugFile(name) {
    await code.open(name);
    await code.command("Steplab: Debug from the First Instruction");
    await code.machineStatus("Ready").waitFor();
    await code.waitForStop();
  }
  async function stepToLine(line) {
    await code.toolbar("step-over").click();
    await code.waitForStop((at) => at === line);
  }

  await code.scene("a handout waits for a late student, and overwrites nothing", async (scene) => {
    const dap = await launch(scene, room.staffToken, "demo.mas", demo);
    await dap.move("next");
    await dap.move("next");
    await staff("POST", "/handouts", { machine: dap.machine.id });
    await code.open("demo.mas");
    await code.whenUnderstood();
    await join(room.joinLink, "Student 1");
    await code.pressInNotification("has handed out “demo”", "Open");
    await code.waitForStop((line) => line === 3);
    await activeTab("demo-2.mas").waitFor();
    await code.toolbar("step-back").click();
    await code.waitForStop((line) => line === 2);
    assert.equal(textOf("demo-2.mas"), demo);
    assert.match(textOf("demo.mas"), /my own demo/);

    // The student's own file has the name of the handout's machine, and must not replace it.
    await debugFile("demo.mas");
    await code.command("Steplab: Open Handout");
    await code.pick("demo");
    await code.pick("Open your copy");
    await activeTab("demo-2.mas").waitFor();
    await code.machineStatus("line 2").waitFor();
    await code.tile("AC", "1").waitFor();
  });

  /** Gives the student's requests from a browser, with the link that VS Code copies for them. */
  async function signInElsewhere() {
    await code.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await code.command("Steplab: Copy Personal Link");
    await code.notification("Copied").waitFor();
    const link = await code.page.evaluate("navigator.clipboard.readText()");
    const [, token] = link.split("#token=");
    return Object.assign((...request) => room.ask(token, ...request), { token });
  }
  const sourceOf = async (name) =>
    (await staff("GET", `/machines/${(await machineNamed(name)).id}`)).source;
  let browser;

  await code.scene("a copy keeps its input, and its edits in a browser", async (scene) => {
    const setup = { input: "20", set: { y: 2 } };
    const sum = "Input\nAdd y\nOutput\nHalt\ny, DEC 0\n";
    const dap = await launch(scene, room.staffToken, "lecture.mas", sum, setup);
    await staff("POST", "/handouts", { machine: dap.machine.id, name: "shared" });
    await code.pressInNotification("has handed out “shared”", "Open");
    await code.waitForStop((line) => line === 1);
    await code.insertLine(2, "Add y");
    await code.status("Edited: Reload").waitFor();
    await code.press("F5");
    await code.consoleLine(/^24\b/).waitFor();
    await code.toolbar("disconnect").click();
    await code.whenSessionEnds();

    browser = await signInElsewhere();
    async function editInBrowser(comment) {
      const route = `/machines/${(await machineNamed("shared")).id}`;
      const { revision, source } = await browser("GET", route);
      const draft = { revision, source: `${source}/ ${comment}\n` };
      await browser("PUT", `${route}/source`, draft);
      return draft.source;
    }
    const first = await editInBrowser("First");
    await code.command("Steplab: Open Handout");
    await code.pick("shared");
    await code.pick("Open your copy");
    await code.status("Edited: Reload").waitFor();
    assert.equal(textOf("shared.mas"), first);
    await code.machineStatus("Halted").waitFor();
    await code.command("Notifications: Clear All Notifications");

    // Both are edited, and the student first backs out of the question.
    const second = await editInBrowser("Second");
    await code.insertLine(2, "Add y");
    await code.press("F5");
    await dialog.getByText("changed both here and in the lab").waitFor();
    await code.photograph("both-edited");
    await pressInDialog("Cancel");
    await code.notification("the old run stays").waitFor();
    assert.equal(await sourceOf("shared"), second);
    await code.status("Edited: Reload").click();
    await pressInDialog("Use This File's Text");
    await code.status("Edited: Reload").waitFor({ state: "hidden" });
    assert.equal(textOf("shared-from-lab.mas"), second);
    assert.equal(await sourceOf("shared"), textOf("shared.mas"));
    await code.toolbar("disconnect").click();
    await code.whenSessionEnds();

    const third = await editInBrowser("Third");
    await code.open("shared.mas");
    await code.press("F5");
    await code.notification("shared.mas now has the changes").waitFor();
    await code.waitForStop();
    await code.consoleLine(/^26\b/).waitFor();
    assert.deepEqual([textOf("shared.mas"), await sourceOf("shared")], [third, third]);
    await code.toolbar("stop").click();
    await code.whenSessionEnds();

    const fourth = await editInBrowser("Fourth");
    await code.insertLine(1, "Clear");
    await code.press("F5");
    await pressInDialog("Use the Lab's Text");
    await code.notification("kept in shared-from-here.mas").waitFor();
    await code.waitForStop();
    assert.equal(textOf("shared-from-here.mas"), `Clear\n${third}`);
    assert.deepEqual([textOf("shared.mas"), await sourceOf("shared")], [fourth, fourth]);
  });

  await code.scene("a file takes over a namesake only if that is its own", async (scene) => {
    const shown = await launch(scene, room.staffToken, "triple.mas", demo);
    await staff("PUT", "/presentation", { machine: shown.machine.id });
    const copy = await browser("POST", "/presentation/copies", {});
    await staff("DELETE", "/presentation");
    // An earlier version of the extension launched these two, and tied neither to its file.
    await launch(scene, browser.token, "earlier.mas", mine);
    const edited = await launch(scene, browser.token, "edited.mas", demo);
    const names = async () => (await browser("GET", "/machines")).map(({ name }) => name);
    const before = await names();

    await debugFile("earlier.mas");
    await code.open("edited.mas");
    await code.command("Steplab: Debug from the First Instruction");
    await pressInDialog("Replace Its Program");
    await eventually(async () => (await sourceOf("edited")) === mine);
    assert.equal((await machineNamed("edited")).id, edited.machine.id);
    assert.deepEqual(await names(), before);

    await code.open("triple.mas");
    await code.command("Steplab: Debug from the First Instruction");
    await dialog.getByText("already have a machine “triple”").waitFor();
    await code.photograph("namesake");
    await pressInDialog("Keep Both");
    await code.waitForStop((line) => line === 2);
    await code.toolbar("stop").click();
    await code.whenSessionEnds();
    await debugFile("triple.mas");
    assert.deepEqual(await names(), [...before, "triple-2"]);
    assert.equal((await browser("GET", `/machines/${copy.id}`)).source, demo);
  });

  await code.scene("a follower moves with the presenter, and takes a copy", async (scene) => {
    const first = await launch(scene, room.staffToken, "first.mas", demo);
    await staff("PUT", "/presentation", { machine: first.machine.id });
    await code.status("Live: “first”").waitFor();
    await code.pressInNotification("is presenting “first”", "Follow");
    await code.waitForStop((line) => line === 1);
    await first.move("next");
    await code.waitForStop((line) => line === 2);
    await code.tile("AC", "1").waitFor();
    assert.equal(await code.toolbar("step-back").count(), 0);
    await code.toolbar("step-over").click();
    await code.notification(/take a copy/i).waitFor();
    assert.equal((await first.state()).step, 1);
    await code.photograph("follow");

    await first.ask("restart", {
      arguments: { program: "first.mas", source: `Clear\n${demo}`, stopOnEntry: true },
    });
    await code.sourceLine("Clear").waitFor();

    await daemon.stop();
    daemon = await startDaemon(t, [], daemon);
    // The next machine waits for input, so no stop opens its source.
    const second = await launch(scene, room.staffToken, "second.mas", doubling);
    await second.ask("continue", { threadId: 1 });
    await eventually(async () => (await second.state()).status === "waitingForInput");
    await staff("PUT", "/presentation", { machine: second.machine.id });
    await code.status("Following “second”").waitFor();
    await code.sourceLine(/Store\sx/).waitFor();
    await second.type("21");
    await code.waitForStop((line) => line === 5);
    await second.ask("steplab/seek", { step: 3 });
    await code.waitForStop((line) => line === 4);
    await code.machineStatus("line 4").waitFor();

    await code.page.getByRole("button", { name: "Take a Copy" }).first().click();
    await code.status("Live: “second”").waitFor();
    await code.editor.locator('.monaco-editor[data-uri$="/second.mas"]').waitFor();
    await code.toolbar("step-back").click();
    await code.waitForStop((line) => line === 3);
    assert.equal((await second.state()).step, 3);
    await code.insertLine(4, "Add x");
    await code.status("Edited: Reload").waitFor();
    await code.press("F5");
    await code.consoleLine(/^63\b/).waitFor();
    await staff("DELETE", "/presentation");
    await code.status("Live: “second”").waitFor({ state: "hidden" });
  });

  await code.scene("a student refuses, consents and withdraws", async () => {
    await debugFile("mine.mas");
    const show = async () =>
      staff("PUT", "/presentation", { machine: (await machineNamed("mine")).id });
    const reaches = (state) =>
      eventually(async () => (await staff("GET", "/presentation"))?.state === state, state);
    await show();
    await code.pressInNotification("asks to show your program “mine”", "Do Not Show It");
    await reaches("declined");
    await show();
    await code.status("Show “mine” to the class?").waitFor();
    await code.photograph("consent");
    await code.pressInNotification("asks to show your program “mine”", /^Show It/);
    await reaches("live");
    await code.status("“mine” is on show").click();
    await code.pick("Stop Showing My Machine");
    await reaches(undefined);
  });

  await code.scene("notes are comments that follow their line", async () => {
    const route = `/machines/${(await machineNamed("mine")).id}/notes`;
    const text = "Is **b** [right](command:workbench.action.quit)?";
    await staff("POST", route, { text, line: 2 });
    await code.pressInNotification("left a note on mine.mas", "Show");
    await comments.waitForThreadBelow(code, text, /Add\sb/);
    const theirs = comments.comment(code, text);
    assert.equal(await theirs.locator(".comment-body :is(a, strong)").count(), 0);
    await theirs.hover();
    assert.equal(await theirs.getByRole("button", { name: "Delete Note" }).count(), 0);

    // A note that arrives while the student types takes none of the keys.
    await code.sourceLine(/Load\sa/).click();
    await code.insertLine(1, "Cl");
    const passing = await staff("POST", route, { text: "About the whole machine" });
    await comments.thread(code, "About the whole machine").waitFor();
    await code.type("ear");
    await code.sourceLine("Clear").waitFor();
    await staff("DELETE", `${route}/${passing.id}`);
    await comments.thread(code, "About the whole machine").waitFor({ state: "detached" });
    await comments.waitForThreadBelow(code, text, /Add\sb/);

    await code.sourceLine(/Add\sb/).click();
    await code.press("Control+x");
    await theirs.getByText("the line was “Add b”").waitFor();
    await code.press("Control+z");
    await theirs.getByText("the line was").waitFor({ state: "detached" });
    await comments.waitForThreadBelow(code, text, /Add\sb/);
    await comments.reply(code, text, "Yes");
    await comments.comment(code, "Yes").waitFor();
    await comments.leaveNote(code, /Halt/, "Done");
    await comments.comment(code, "Done").waitFor();
    await comments.waitForThreadBelow(code, "Done", /Halt/);
    const placed = await staff("POST", `${route}/placement`, { source: `Clear\n${mine}` });
    assert.deepEqual(
      placed.map(({ line, text }) => [line, text]),
      [
        [3, text],
        [3, "Yes"],
        [5, "Done"],
      ],
    );

    await comments.pressInComment(code, "Done", "Delete Note");
    await pressInDialog("Delete");
    await comments.thread(code, "Done").waitFor({ state: "detached" });
    for (const { id } of await staff("GET", route)) await staff("DELETE", `${route}/${id}`);
    await comments.thread(code, text).waitFor({ state: "detached" });
  });

  await code.scene("a step takes a note, and a hand gets its answer", async () => {
    await debugFile("mine.mas");
    await stepToLine(2);
    await code.command("Steplab: Leave a Note on This Step");
    await code.answer("Your note on step 1", "AC is still 0");
    await comments.comment(code, "AC is still 0").getByText("step 1").waitFor();
    await stepToLine(3);
    await comments.pressInComment(code, "AC is still 0", "Go to This Step");
    await code.waitForStop((line) => line === 2);
    await stepToLine(3);
    await code.command("Steplab: Go to a Noted Step");
    await code.pick("AC is still 0");
    await code.waitForStop((line) => line === 2);

    await code.status("Raise hand").click();
    await code.answer("What do you need help with?", "Why?");
    await code.status("Hand raised").waitFor();
    const { id } = await memberNamed("Student 1");
    await staff("POST", `/members/${id}/hand/answer`, { text: "Clear sets it." });
    await code.notification("answered your hand: Clear sets it.").waitFor();
    await code.status("answered").click();
    await dialog.getByText("Clear sets it.").waitFor();
    await pressInDialog("Done");
    await code.status("Raise hand").waitFor();
    assert.equal((await memberNamed("Student 1")).answer, null);
  });

  await code.scene("a file is tied to its exercise, whatever its name", async () => {
    const keys = "max_checks = 3\ndue = 2099-02-01T12:00:00Z";
    const { id } = await publish({ keys });
    await code.open("double.mas");
    await code.command("Steplab: Check");
    await code.quickInput("Check double.mas against which exercise?").waitFor();
    await code.press("Escape");
    await code.command("Steplab: Open Exercise");
    await code.pick(/Double.*due Feb \d, 2099.*3 checks left/);
    await code.pick("Start a new file");
    await code.sourceLine(/Double\sthe\sinput/).waitFor();
    writeFileSync(path.join(folder, "double-2.mas"), doubling);
    await code.sourceLine(/Store\sx/).waitFor();

    await code.command("File: Reveal Active File in Explorer View");
    await code.page.locator(".explorer-folders-view .focused", { hasText: "double-2" }).waitFor();
    await code.press("F2");
    await code.page.locator(".explorer-folders-view input").fill("homework.mas");
    await code.press("Enter");
    await activeTab("homework.mas").waitFor();
    await code.reloadWindow();
    await code.status(/Double: due Feb.*3 checks left/).waitFor();
    await debugFile("homework.mas");
    await eventually(async () => (await machineNamed("homework")).exercise === id);
    await code.command("Steplab: Check");
    await code.notification(/1 of 1 points. 6 cells, at most 5 steps.*2 checks left/).waitFor();
    await code.status(/Double: 1 of 1, due Feb.*2 checks left/).waitFor();

    await code.command("Testing: Focus on Test Explorer View");
    const row = code.testCase("Double (in the lab, due Feb", "Passed");
    await publish({ keys, description: "Print two times the input." });
    await code.status("Double: 1 of 1").getByLabel("two times").waitFor();
    await row.waitFor();
    assert.equal(await code.notification("changed the cases").count(), 0);
    await publish({ keys, output: 9 });
    await code.notification("changed the cases of Double").waitFor();
    await code.status("Double: 0 of 1").waitFor();
    await code.testCase("Double", "Not yet run").waitFor();
    await code.photograph("exercise");

    await publish({ keys: "max_checks = 2\ndue = 2020-02-01T12:00:00Z" });
    await code.status(/was due Feb \d, 2020.*1 check left/).waitFor();
    await code.command("Steplab: Check");
    await code.notification(/1 of 1 points, but this check is late.*no checks left/).waitFor();
    const student = await memberNamed("Student 1");
    await staff("PUT", `/exercises/${id}/extensions/${student.id}`, {
      due: "2098-02-10T12:00:00Z",
    });
    await code.status(/Double: 1 of 1, due Feb \d+, 2098/).waitFor();
    await code.command("Steplab: Check");
    await code
      .notification(/allows 2 checks, and you have none left/)
      .locator(".codicon-error")
      .waitFor();

    await staff("DELETE", `/exercises/${id}`);
    await code.status("Exercise deleted").waitFor();
  });

  await code.scene("a new name, a revoked link and a removal have their words", async () => {
    await publish();
    await code.command("Testing: Focus on Test Explorer View");
    await code.testCase("Double").waitFor();
    await staff("PATCH", "", { name: "Systems" });
    await code.status("Steplab: Systems").waitFor();
    await staff("DELETE", `/members/${(await memberNamed("Student 1")).id}/token`);
    await code.notification("Your link to Systems was revoked").waitFor();
    await code.status("Systems (link revoked)").waitFor();
    await code.testCase("Double").waitFor({ state: "detached" });
    await code.photograph("revoked");

    // The dead token is tried first, and a class behind one address soon gets 429 for those.
    let isJoining = true;
    const isThrottled = async () => (await room.request("wrong", "GET", "/me")).status === 429;
    while (!(await isThrottled()));
    const throttling = eventually(async () => (await isThrottled()) && !isJoining, "joining", 300);
    await join(room.joinLink, "Student 2").finally(() => (isJoining = false));
    await throttling;
    await code.statusWithTooltip("You are Student 2").waitFor();

    await staff("DELETE", `/members/${(await memberNamed("Student 2")).id}`);
    await code.notification("The staff have removed you from Systems").waitFor();
  });

  await code.scene("staff note, present and hand out a student's machine", async (scene) => {
    const student = await room.join("Student 3");
    const asStudent = (...request) => room.ask(student.token, ...request);
    const { machine } = await launch(scene, student.token, "sum.mas", mine);
    await asStudent("POST", `/machines/${machine.id}/notes`, {
      text: "I expected 6 here.",
      line: 3,
    });
    await join(room.staffLink);
    await code.command("Steplab: Attach to Machine");
    await code.pick("Student 3: sum");
    await comments.waitForThreadBelow(code, "I expected 6 here.", /Output/);
    await comments.leaveNote(code, /Add\sb/, "This adds.");
    await comments.comment(code, "This adds.").getByText("staff", { exact: true }).waitFor();
    const notes = await asStudent("GET", `/machines/${machine.id}/notes`);
    assert.equal(notes.at(-1).quote, "Add b");

    await stepToLine(2);
    const colleague = await staff("POST", "/members", { name: "TA 1", role: "staff" });
    const theirs = await launch(scene, colleague.token, "theirs.mas", demo);
    await room.ask(colleague.token, "PUT", "/presentation", { machine: theirs.machine.id });
    await code.command("Steplab: Present This Machine");
    await dialog.getByText("TA 1 is presenting “theirs”").waitFor();
    await pressInDialog("Present Instead");
    await code.status("Asking Student 3").waitFor();
    await asStudent("POST", "/presentation/consent", { machine: machine.id, granted: true });
    await code.status("Presenting “sum”").waitFor();
    await code.command("Steplab: Hand Out This Machine");
    await code.answer("The name of the handout", "A sum");
    await code.notification("handed out “A sum”, at step 1").waitFor();
    await code.photograph("staff");
    await code.command("Steplab: Stop Presenting");
    await eventually(async () => (await asStudent("GET", "/presentation")) === null);

    await staff("PATCH", "", { name: "Finished" });
    await code.status("Steplab: Finished").waitFor();
    await staff("DELETE", "");
    await code.pressInNotification("The lab Finished has been deleted", "Leave Lab");
    await code.statusWithTooltip("Programs run on this computer").waitFor();
  });
});
