// Small programs, and the shortest way to a session on one.
import path from "node:path";

import { stdioDap, tcpDap } from "../support/dap.mjs";
import { isNodeBuild, scratch, startDaemon } from "../support/steplab.mjs";

export const counting = `/ Counts to five in a subroutine.
loop,   JnS bump
        / The count so far
        Load count
        Subt five
        Skipcond 400
        Jump loop
        Halt
bump,   HEX 0
        Load count
        Add one
        Store count
        JumpI bump
count,  DEC 0
one,    DEC 1
five,   DEC 5
list,   DEC 10
        DEC -20
        DEC 30
`;

export const doubling = `Input
Store x
Add x
Output
Halt
x, DEC 0
`;

/** Saves a program in a new folder, and returns its path. */
export function saved(text, name = "program.mas") {
  return path.join(scratch({ [name]: text }), name);
}

/** The build for Node has no daemon, so there a session that needs none is on stdio. */
export async function newClient(t) {
  return isNodeBuild() ? stdioDap(t) : tcpDap(t, await startDaemon(t));
}

/**
 * A session that is stopped at the program's entry. `source` names its file. With `isShared`,
 * others can attach through `daemon`.
 */
export async function debugging(t, text, { name, client, isShared, ...args } = {}) {
  const daemon = isShared && (await startDaemon(t));
  const dap = await (daemon ? tcpDap(t, daemon) : newClient(t));
  const program = saved(text, name);
  await dap.launchStopped({ program, ...args }, { client });
  return { dap, daemon, program, source: { path: program } };
}

/** It prints for ever, and takes far too long to repeat a state for its loop to be proven. */
export const endlessPrinter = `loop, Load n
Add one
Store n
Output
Skipcond 400
Jump loop
Load m
Add one
Store m
Jump loop
n, DEC 0
m, DEC 0
one, DEC 1
`;
