// Debian's Firefox and WebKitGTK, which Playwright cannot drive, by the W3C's WebDriver protocol.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import net from "node:net";
import path from "node:path";

import { laptop } from "./browser.mjs";
import { eventually, findTool, root, scratch, toolCache } from "./steplab.mjs";

const firefox = findTool(["firefox-esr", "firefox"]);
const geckodriver = findTool("geckodriver", [path.join(toolCache, "geckodriver/bin")]);
const webKitDriver = findTool("WebKitWebDriver");
const xvfbRun = findTool("xvfb-run");

export const firefoxBrowser = {
  name: "Firefox",
  skip: !(firefox && geckodriver) && "firefox or geckodriver is not installed",
  command: (port) => [geckodriver, "--port", port, "--websocket-port", "0"],
  capabilities: {
    // With no names to look up, it reaches nothing but loopback.
    "moz:firefoxOptions": { args: ["-headless"], prefs: { "network.dns.disabled": true } },
  },
};

export const webKitBrowser = {
  name: "WebKitGTK",
  skip: !(webKitDriver && xvfbRun) && "webkit2gtk-driver or xvfb is not installed",
  command: (port) => [xvfbRun, "-a", "-s", "-screen 0 1400x900x24", webKitDriver, `--port=${port}`],
  capabilities: {},
};

/** WebDriver has these characters for keys. */
export const keys = { enter: "\uE007", end: "\uE010", backspace: "\uE003" };

const elementKey = "element-6066-11e4-a52e-4f735466cecf";

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Runs in the page. It finds what is on show by a selector and its text, also in the editor. */
function findInPage(selector, pattern) {
  const roots = [...document.querySelectorAll("*")].flatMap((each) => each.shadowRoot ?? []);
  return [document, ...roots]
    .flatMap((each) => [...each.querySelectorAll(selector)])
    .filter((element) => element.getClientRects().length > 0)
    .find((element) => new RegExp(pattern).test(element.value || element.textContent));
}

class Window {
  constructor(url) {
    this.url = url;
  }

  async send(route, body, method = body ? "POST" : "GET") {
    const response = await fetch(this.url + route, {
      method,
      headers: { "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${route}: ${value.error}: ${value.message}`);
    return value;
  }

  goto(url) {
    return this.send("/url", { url });
  }

  /** WebDriver's own refresh is a forced one in Firefox, which goes past the service worker. */
  async reload() {
    await this.evaluate(() => {
      window.isOld = true;
      setTimeout(() => location.reload());
    });
    await eventually(() => this.evaluate(() => !window.isOld).catch(() => false), "the reload");
  }

  evaluate(work, ...args) {
    return this.send("/execute/sync", { script: `return (${work})(...arguments)`, args });
  }

  /** Waits for an element whose text or value matches. */
  async find(selector, pattern = /(?:)/) {
    const probe = () => this.evaluate(findInPage, selector, pattern.source);
    return eventually(probe, `${selector} with ${pattern}`).catch(async (failure) => {
      await this.screenshot("failure");
      throw failure;
    });
  }

  async click(selector, pattern) {
    const origin = { [elementKey]: (await this.find(selector, pattern))[elementKey] };
    await this.evaluate((element) => element.scrollIntoView({ block: "nearest" }), origin);
    const actions = [
      { type: "pointerMove", origin, x: 0, y: 0 },
      { type: "pointerDown", button: 0 },
      { type: "pointerUp", button: 0 },
    ];
    await this.send("/actions", { actions: [{ type: "pointer", id: "mouse", actions }] });
  }

  press(name) {
    const enabled = ":not([aria-disabled=true])";
    const labelled = `button[aria-label="${name}"]${enabled}`;
    return this.evaluate((selector) => Boolean(document.querySelector(selector)), labelled).then(
      (hasLabel) =>
        hasLabel ? this.click(labelled) : this.click(`button${enabled}`, new RegExp(`^${name}$`)),
    );
  }

  /** Types at a person's speed. */
  type(text) {
    const actions = [...text].flatMap((value) => [
      { type: "keyDown", value },
      { type: "keyUp", value },
      { type: "pause", duration: 150 },
    ]);
    return this.send("/actions", { actions: [{ type: "key", id: "keyboard", actions }] });
  }

  async screenshot(name) {
    const file = path.join(root, `build/site-${this.name}-${name}.png`);
    writeFileSync(file, await this.send("/screenshot"), "base64");
  }
}

/** Starts the browser with a profile of its own, and ends it when the test `t` does. */
export async function openWindow(t, { name, command, capabilities }) {
  const [port, home] = [await freePort(), scratch()];
  const [program, ...args] = command(`${port}`);
  // In a group of its own, so that the browser and its X server end with it.
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home };
  const driver = spawn(program, args, { env, detached: true, stdio: "ignore" });
  const exited = once(driver, "exit");
  const window = Object.assign(new Window(`http://127.0.0.1:${port}`), { name });
  t.after(async () => {
    await window.send("", undefined, "DELETE").catch(() => undefined);
    process.kill(-driver.pid, "SIGTERM");
    await exited;
  });

  await eventually(() => window.send("/status").catch(() => undefined), `the driver of ${name}`);
  const session = await window.send("/session", { capabilities: { alwaysMatch: capabilities } });
  window.url += `/session/${session.sessionId}`;
  await window.send("/window/rect", { width: laptop.width, height: laptop.height + 100 });
  return window;
}
