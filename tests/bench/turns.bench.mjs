// The longest turn of the event loop that each request causes at its largest legal size. The baseline
// is all of the loop's time for that request. `--quick` takes a tenth of the members and exercises.
import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";

import { metricsOf } from "../e2e/daemon/peers.mjs";
import { eventually } from "../e2e/support/steplab.mjs";
import { LargeLab } from "./large-lab.mjs";
import { largestHttpRequests, lastHttpRequests } from "./largest-http-requests.mjs";
import { protocolRequests } from "./largest-requests.mjs";
import { openScope } from "./scope.mjs";
import { printRow } from "./table.mjs";

const goalMs = 5;
const scope = openScope();
const room = await LargeLab.start(scope, process.argv.includes("--quick") ? 0.1 : 1);

/** The kernel's count is exact once the thread sleeps. */
function loopMilliseconds() {
  const { pid } = room.daemon.child;
  return parseInt(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, "utf8"), 10) / 1e6;
}

/** Waits for the store, and gives the longest turn since the last call. A reading resets it. */
async function longestTurn() {
  let longest = 0;
  await pause(20);
  await eventually(async () => {
    const metrics = await metricsOf(room.daemon);
    longest = Math.max(longest, metrics.longest_turn_microseconds / 1000);
    return metrics.store_waiting === 0;
  });
  return longest;
}

function printTurn(name, longest, total) {
  const baseline = total === undefined ? "" : `${total.toFixed(1)} ms`;
  const measured = Number.isNaN(longest) ? "no metric" : `${longest.toFixed(1)} ms`;
  printRow(name, measured, baseline, "", `≤ ${goalMs} ms`, longest <= goalMs);
}

/** A late save or the set-up of a request can make a long turn too, which gets a row of its own. */
async function noteTurnsBefore(name) {
  const longest = await longestTurn();
  if (longest > goalMs) printTurn(`before ${name}`, longest);
}

async function measure(name, send) {
  await noteTurnsBefore(name);
  const before = loopMilliseconds();
  try {
    await send();
  } catch (error) {
    process.exitCode = 1;
    return printRow(name, `failed: ${error.message.split("\n")[0]}`, "", "", "", false);
  }
  printTurn(name, await longestTurn(), loopMilliseconds() - before);
}

async function measureHttp(requests) {
  for (const { route, what, prepare, send } of requests) {
    const name = [route && `\`${route}\``, what].filter(Boolean).join(", ");
    const prepared = await prepare?.(room);
    await measure(name, () => send(room, prepared));
  }
}

async function measureProtocols() {
  const requests = protocolRequests(room.daemon, await room.join());
  for await (const { name, send } of requests) await measure(name, send);
}

try {
  await measureHttp(largestHttpRequests);
  await measureProtocols();
  await measureHttp(lastHttpRequests);
  // The space of a deleted lab is given back afterwards.
  await pause(2000);
  await noteTurnsBefore("the end");
} finally {
  await scope.close();
}
