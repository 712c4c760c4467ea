// The built binary, as end-to-end tests use it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  accessSync,
  constants,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
export const binary = process.env.STEPLAB_BIN ?? path.join(root, "build/steplab");
/** The build for Node has no daemon, so a test of it takes one from elsewhere. */
const daemonBinary = process.env.STEPLAB_DAEMON_BIN ?? binary;

/** Where scripts/install-deps puts the programs that come from conda-forge. */
export const toolCache = path.join(
  process.env.XDG_CACHE_HOME ?? path.join(homedir(), ".cache"),
  "steplab",
);

let hasSanitizer;

/** A sanitizer reserves terabytes and keeps what is freed, so there memory says nothing. */
export function isSanitized() {
  return (hasSanitizer ??= /__[at]san_init/.test(readFileSync(binary, "latin1")));
}

export function isNodeBuild() {
  return realpathSync(binary).endsWith(".mjs");
}

export function example(name) {
  return path.join(root, "examples", name);
}

function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * The full path of a program, which may have one of several names. Without it the test counts as
 * skipped, except with CI=true, where a run that tests less must not pass.
 */
export function findTool(names, folders = process.env.PATH.split(path.delimiter)) {
  const found = [names]
    .flat()
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find(isExecutable);
  if (!found && process.env.CI === "true") throw new Error(`${names} is not installed`);
  return found;
}

const scratchFolders = [];
process.on("exit", () => {
  for (const folder of scratchFolders) rmSync(folder, { recursive: true, force: true });
});

/** A temporary folder that holds the given files and goes when the test file ends. */
export function scratch(files = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), "steplab-test-"));
  scratchFolders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

/** Runs a program to its end. */
export async function execute(program, args, { input = "", ...options } = {}) {
  const child = spawn(program, args, { timeout: 180_000, killSignal: "SIGKILL", ...options });
  const result = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => (result[name] += text));
  }
  child.stdin.on("error", () => {}).end(input);
  [result.status] = await once(child, "close");
  return result;
}

export function steplab(args, options) {
  return execute(binary, args, options);
}

/** Starts `steplab serve`, and kills it when the test `t` ends. Port 0 picks a free one. */
export async function startDaemon(t, args = [], options = {}) {
  const { data = scratch(), port = 0, command = [daemonBinary], env = {} } = options;
  const child = spawn(
    command[0],
    [...command.slice(1), "serve", "--listen", `127.0.0.1:${port}`, "--data", data, ...args],
    { stdio: ["ignore", "pipe", "pipe"], env: { ...process.env, ...env } },
  );
  const exited = once(child, "close");
  const daemon = {
    child,
    data,
    log: "",
    /** Resolves to the exit status. */
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  child.stderr.setEncoding("utf8").on("data", (text) => (daemon.log += text));
  t.after(async () => {
    await daemon.stop("SIGKILL");
    if (/Sanitizer|runtime error:/.test(daemon.log)) throw new Error(daemon.log);
  });

  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
  const listening = /^listening on (.+):(\d+)$/.exec(line);
  if (!listening) throw new Error(`the daemon did not start: ${daemon.log}`);
  daemon.port = Number(listening[2]);
  daemon.url = `http://127.0.0.1:${daemon.port}`;
  return daemon;
}

/** Polls until `probe` gives something truthy, and returns that. */
export async function eventually(probe, what = String(probe), seconds = 60) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}
