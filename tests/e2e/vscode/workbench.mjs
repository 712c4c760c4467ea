// What a user does and sees in VS Code's window.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { typeSlowly } from "../support/browser.mjs";
import { eventually, root } from "../support/steplab.mjs";

export const patienceSeconds = Number(process.env.STEPLAB_UI_TIMEOUT ?? 120);

const boxPatienceMs = patienceSeconds * 250;

export const tidyUp = {
  key: "F7",
  command: "runCommands",
  args: {
    commands: [
      "workbench.action.debug.stop",
      "workbench.debug.viewlet.action.removeAllBreakpoints",
      "workbench.debug.panel.action.clearReplAction",
      "notifications.clearAll",
      "workbench.action.files.saveFiles",
      "workbench.action.closeAllEditors",
    ],
  },
};

function readLogs(userData, suffix) {
  return readdirSync(path.join(userData, "logs"), { recursive: true })
    .filter((name) => name.endsWith(suffix))
    .map((name) => readFileSync(path.join(userData, "logs", name), "utf8"));
}

/** What the extension threw and nobody caught. */
function uncaughtErrors(userData) {
  return readLogs(userData, "remoteexthost.log")
    .flatMap((log) => log.split(/^(?=\d{4}-)/m))
    .filter((record) => record.includes("[error]") && record.includes("steplab.steplab-"));
}

export class Workbench {
  /** The web worker host has no log on the disk, and reports uncaught errors to the console. */
  #browserErrors = [];

  constructor(t, page, { userData, extension }) {
    Object.assign(this, { t, page, userData, extension });
    page.on("console", (message) => {
      const isOurs = /steplab\.steplab-.*\/web\/extension\.js/.test(message.text());
      if (message.type() === "error" && isOurs) this.#browserErrors.push(message.text());
    });
    this.machineView = page.frameLocator("iframe.webview").frameLocator("#active-frame");
    this.questions = this.machineView.getByRole("region", { name: "Ask the run" });
    this.editor = page.locator(".editor-group-container").first().locator(".editor-instance");
  }

  /** A subtest that tidies up after itself. A failure leaves a screenshot in build/. */
  scene(name, body) {
    return this.t.test(name, async (t) => {
      try {
        await body(t);
        assert.deepEqual([...uncaughtErrors(this.userData), ...this.#browserErrors], []);
      } catch (error) {
        const file = `vscode-failure-${name.replace(/\W+/g, "-")}.png`;
        await this.page.screenshot({ path: path.join(root, "build", file) });
        throw error;
      } finally {
        await this.#tidy();
      }
    });
  }

  /** Leaves a picture in build/ for a person to look at. */
  photograph(name) {
    return this.page.screenshot({ path: path.join(root, "build", `vscode-${name}.png`) });
  }

  press(key) {
    return this.page.keyboard.press(key);
  }

  /** The quick pick or input box, once it shows these words. */
  quickInput(words) {
    const widget = this.page.locator(".quick-input-widget:visible");
    const byPlaceholder = widget.filter({ has: this.page.getByPlaceholder(words) });
    return widget.filter({ hasText: words }).or(byPlaceholder);
  }

  async answer(prompt, text) {
    await this.quickInput(prompt).locator(".quick-input-box input").fill(text);
    await this.press("Enter");
  }

  pick(words) {
    return this.page
      .locator(".quick-input-list .monaco-list-row:visible", { hasText: words })
      .first()
      .click();
  }

  /** A stop that gives the editor the focus closes the box, and a user then opens it again. */
  #quickOpen(text, then) {
    const box = this.page.locator(".quick-input-box input:visible");
    const attempt = async () => {
      await this.press("F1");
      await box.fill(text, { timeout: boxPatienceMs });
      await then();
      return true;
    };
    const retried = (error) => box.count().then((open) => open > 0 && Promise.reject(error));
    return eventually(() => attempt().catch(retried), text, patienceSeconds);
  }

  command(title) {
    const row = this.page.locator(".quick-input-list .monaco-list-row:visible");
    const match = row.filter({ has: this.page.getByText(title, { exact: true }) }).first();
    return this.#quickOpen(`>${title}`, () => match.click({ timeout: boxPatienceMs }));
  }

  /** Opens a file of the folder in the first group. */
  async open(name) {
    await this.command("View: Focus First Editor Group");
    const box = this.page.locator(".quick-input-box input:visible");
    const row = this.page.locator(".quick-input-list .monaco-list-row:visible", { hasText: name });
    await this.#quickOpen(name, async () => {
      // The search for files may be slow, but nothing comes once a stop has closed the box.
      const isSettled = async () => (await row.count()) > 0 || (await box.count()) === 0;
      await eventually(isSettled, name, patienceSeconds);
      assert.ok(await row.count(), "the box has closed");
      await row.first().click({ timeout: boxPatienceMs });
    });
    const uri = `[data-uri$="/${encodeURIComponent(name)}"]`;
    await this.editor.locator(`.monaco-editor${uri} .view-line`).first().waitFor();
  }

  status(words) {
    return this.page.locator(".statusbar-item:visible", { hasText: words }).first();
  }

  /** Steplab's item in the status bar, once its tooltip has these words. */
  statusWithTooltip(words) {
    return this.status("Steplab").getByLabel(words);
  }

  /** Tells whether Node's extension host has ever started the extension. */
  hasRunUnderNode() {
    const logs = readLogs(this.userData, "remoteexthost.log");
    assert.ok(logs.length > 0);
    return logs.some((log) => log.includes("_doActivateExtension steplab.steplab"));
  }

  async reloadWindow() {
    await Promise.all([this.page.waitForEvent("load"), this.command("Developer: Reload Window")]);
    await this.page.locator(".statusbar-item").first().waitFor();
  }

  /** Inlay hints come from the language server, so everything of ours is up once they show. */
  async whenUnderstood() {
    await this.editor.locator('.view-line [class*="dyn-rule"]').first().waitFor();
  }

  /** A stop that is shown late takes the cursor back to its own line, so this may try again. */
  goToLine(line) {
    const briefly = { timeout: boxPatienceMs };
    return this.#quickOpen(`:${line}`, async () => {
      await this.quickInput(new RegExp(`line ${line}\\b`)).waitFor(briefly);
      await this.press("Enter");
      await this.status(`Ln ${line},`).waitFor(briefly);
    });
  }

  async setBreakpoint(line) {
    await this.goToLine(line);
    await this.press("F9");
    await this.editor.locator(".glyph-margin-widgets .codicon-debug-breakpoint").first().waitFor();
  }

  /** VS Code opens this view by itself only at a breakpoint. */
  async showDebugView() {
    if (await this.page.locator(".debug-viewlet:visible").count()) return;
    await this.page.getByRole("tab", { name: /^Run and Debug/ }).click();
  }

  type(text) {
    return typeSlowly(this.page, text);
  }

  /** The line of the top frame, while the program is stopped. */
  async stoppedLine() {
    const frames = this.page.locator(".debug-call-stack .stack-frame .line-number");
    return parseInt((await frames.allTextContents())[0]) || undefined;
  }

  /** The editor marks the line last, as it comes into view and perhaps takes the focus. */
  async waitForStop(isRight = () => true) {
    await this.showDebugView();
    const marked = this.page.locator(".codicon-debug-stackframe");
    const probe = async () => {
      const line = await this.stoppedLine();
      return line && isRight(line) && (await marked.count()) > 0 && line;
    };
    return eventually(probe, `a stop where ${isRight}`, patienceSeconds);
  }

  toolbar(icon) {
    return this.page.locator(`.action-label.codicon-debug-${icon}:visible`).first();
  }

  /** A row of the Variables view. The value is matched from its start. */
  variable(name, value = "") {
    const label = `[aria-label^="${name}, value ${value}" i]`;
    return this.page.locator(`.debug-variables .monaco-list-row${label}`);
  }

  /** A label's row lies below the registers, in a scope that VS Code leaves folded. */
  async showVariable(name, value) {
    const scope = (title) => this.page.getByRole("treeitem", { name: `Scope ${title}` });
    // VS Code opens the first scope some time after a stop, which would undo an earlier click.
    await this.variable("PC").waitFor();
    await scope("Registers").click();
    await this.variable("PC").waitFor({ state: "hidden" });
    await scope("Variables").click();
    await this.variable(name, value).waitFor();
    return this.variable(name, value);
  }

  /** A register in the Machine view, once it has this value. */
  tile(name, value = ".*") {
    return this.machineView.getByRole("option", {
      name: new RegExp(`^${name}, (.*, )?${value}(,|$)`, "i"),
    });
  }

  /** A labelled cell in the Machine view, once it shows these digits. */
  cell(label, digits = "\\w+") {
    return this.machineView.getByRole("gridcell", {
      name: new RegExp(`: ${digits}, ${label}(,|$)`),
    });
  }

  machineStatus(words) {
    return this.machineView.getByLabel("Machine status").filter({ hasText: words });
  }

  async closeMachineView() {
    const tab = this.page.locator(".tabs-container .tab", { hasText: "Machine" });
    await tab.click({ button: "middle" });
    await tab.waitFor({ state: "detached" });
  }

  /** A menu ignores a click that comes too soon after it opens, but never Enter. */
  async chooseInMenu(row, name) {
    await row.click({ button: "right" });
    const item = this.page.getByRole("menuitem", { name, exact: true });
    await item.hover();
    await this.page.locator(".monaco-menu .action-item.focused", { hasText: name }).waitFor();
    await this.press("Enter");
  }

  /** The sentence that answers the open question, once it has these words. */
  answerText(words) {
    return this.questions.getByRole("status", { name: "Answer" }).filter({ hasText: words });
  }

  /** The button that goes to a row of a Why?. Without words, it is that of the first row. */
  chainRow(words = "") {
    const chain = this.questions.getByRole("list", { name: "Chain" });
    return chain.locator(".go", { hasText: words }).first();
  }

  /** Asks the Machine view why a variable has its value, and goes to its last write. */
  async goToWriteOf(name) {
    await this.cell(name).click();
    await this.machineView.getByRole("button", { name: "Why?" }).click();
    await this.chainRow().click();
    await this.questions.getByRole("button", { name: "Close the panel" }).click();
  }

  sourceLine(words) {
    return this.editor.locator(".view-line", { hasText: words }).first();
  }

  #isCursorOnEmptyLine() {
    return this.editor.evaluate((editor) => {
      const { top, height } = editor
        .querySelector(".cursors-layer .cursor")
        .getBoundingClientRect();
      return [...editor.querySelectorAll(".view-line")].some((line) => {
        const isCursors = Math.abs(line.getBoundingClientRect().top - top) < height / 2;
        return isCursors && line.textContent.trim() === "";
      });
    });
  }

  /** Types a new line above the given one. VS Code may drop the shortcut just after a stop. */
  async insertLine(line, text) {
    const attempt = async () => {
      await this.goToLine(line);
      await this.press("Control+Shift+Enter");
      const hasOpened = () => this.#isCursorOnEmptyLine();
      return eventually(hasOpened, "a new line", boxPatienceMs / 1000).catch(() => false);
    };
    await eventually(attempt, `a new line above line ${line}`, patienceSeconds);
    await this.type(text);
  }

  /** A row of the Testing view. */
  testCase(name, verdict = "") {
    return this.page.locator(
      `.test-explorer .monaco-list-row[aria-label^="${name}"][aria-label*="(${verdict}"]`,
    );
  }

  async typeInConsole(text) {
    await this.page.locator(".repl-input-wrapper .view-lines").click();
    await this.type(`${text}\n`);
  }

  consoleLine(words) {
    return this.page.locator(".repl .value", { hasText: words }).last();
  }

  /** The text of a channel of the Output view, which must have been written to. */
  output(channel) {
    const [text] = readLogs(this.userData, `-${channel}.log`);
    assert.ok(text, `the channel ${channel} is empty`);
    return text;
  }

  notification(words) {
    return this.page
      .locator(".notifications-toasts .notification-list-item", { hasText: words })
      .first();
  }

  pressInNotification(words, button) {
    return this.notification(words).getByRole("button", { name: button }).click();
  }

  whenSessionEnds() {
    return this.page
      .locator('.activitybar a[aria-label*="active session"]')
      .waitFor({ state: "detached" });
  }

  /** Leaves no session, breakpoint, editor or message for the next scene. */
  async #tidy() {
    await this.press("Escape");
    await this.page.locator(".sidebar .title-label").click();
    await this.press(tidyUp.key);
    await this.whenSessionEnds();
    await this.page.locator(".tabs-container .tab").first().waitFor({ state: "detached" });
  }
}
