// For each limit, a request of any size up to it. `prepare(room, size)` sets one up, and returns the
// function that makes it, which may be called many times. `size` is near the limit.
import assert from "node:assert/strict";

import {
  call,
  connect,
  createLab,
  DapPeer,
  enrol,
  gdbPacket,
  openWebSocket,
  programs,
} from "../e2e/daemon/peers.mjs";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const lines = (count, make) => times(count, make).join("\n");

/** Each line defines a label, and names one that lies far from it. */
const labelled = (count) => lines(count, (n) => `cell${n}: .word cell${(n * 7919) % count}`);

async function overTcp(room, source = "ext", program = "large.mlj") {
  const peer = new DapPeer(await connect(room, room.daemon));
  await peer.start("launch", { program, source, stopOnEntry: true });
  return peer;
}

async function launches(room, source, program = "large.mlj") {
  const peer = await overTcp(room);
  return () => peer.ask("launch", { program, source, stopOnEntry: true });
}

async function succeeds(room, ...request) {
  const { status, body } = await call(room.daemon, ...request);
  assert.ok(status < 300, JSON.stringify(body));
  return body;
}

/** Sends gdb packets to the newest machine, and waits for all their answers. */
async function gdbAsker(room) {
  const socket = await connect(room, room.daemon);
  const ask = async (payloads) => {
    socket.heard = "";
    socket.write(payloads.map(gdbPacket).join(""));
    await socket.hears(new RegExp(`^(?:\\+?\\$[^E#][^#]*#..){${payloads.length}}$`));
  };
  await ask(["QStartNoAckMode", "?"]);
  return ask;
}

/** A machine whose journal has that many edits, with a step after each thousand. */
async function withJournal(room, edits) {
  const peer = await overTcp(room, "loop: inc r0\njmp loop");
  for (let done = 0; done < edits; done += 1000) {
    const data = Buffer.alloc(2000, 1 + done / 1000).toString("base64");
    await peer.ask("writeMemory", { memoryReference: "0x1000", data });
    await peer.move("next");
  }
  return peer;
}

export const largeInputs = [
  {
    what: "lines of source, each with a label",
    size: 60_000,
    prepare: (room, size) => launches(room, labelled(size)),
  },
  {
    what: "lines of source, with 400 misspelt labels",
    size: 60_000,
    async prepare(room, size) {
      const source = `${labelled(size)}\n${lines(400, (n) => `.word cel${n}`)}`;
      const launch = await launches(room, source);
      return () => assert.rejects(launch, /cel0/);
    },
  },
  {
    what: "cells of a binary image",
    size: 60_000,
    async prepare(room, size) {
      const image = Buffer.from(times(2 * size, (n) => (n * 37) % 251)).toString("base64");
      const peer = await overTcp(room);
      const launch = { program: "large.bin", isa: "mlj", sourceBase64: image, stopOnEntry: true };
      return () => peer.ask("launch", launch);
    },
  },
  {
    what: "characters in a line",
    size: 30_000,
    prepare: (room, size) => launches(room, `.word ${"1, ".repeat(size / 3)}1`),
  },
  {
    what: "lines in the language server, with their colours",
    size: 18_000,
    async prepare(room, size) {
      const socket = await openWebSocket(room.daemon, "/api/lsp");
      room.after(() => socket.terminate());
      const ask = (method, params) =>
        new Promise((resolve) => {
          socket.once("message", (text) => resolve(JSON.parse(text)));
          const id = method.includes("/did") ? undefined : 1;
          socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
        });
      await ask("initialize", {});
      const textDocument = { uri: "file:///large.mlj", text: labelled(size) };
      return async () => {
        const { params } = await ask("textDocument/didOpen", { textDocument });
        assert.deepEqual(params.diagnostics, []);
        await ask("textDocument/semanticTokens/full", { textDocument: { uri: textDocument.uri } });
      };
    },
  },
  {
    what: "bytes of an expression",
    size: 1000,
    async prepare(room, size) {
      const peer = await overTcp(room);
      const depth = size / 40;
      const expression = `${"(r0*1+r1*2+r2*3+r3*4+r4*5+r5*6+7) + (  ".repeat(depth)}1${")".repeat(depth)}`;
      return () => peer.value(expression);
    },
  },
  {
    what: "values in JSON, 60 deep",
    size: 240_000,
    async prepare(room, size) {
      const peer = await overTcp(room);
      const nest = JSON.parse(`${"[".repeat(59)}0${"]".repeat(59)}`);
      const padding = Object.fromEntries(times(size / 60, (n) => [n, nest]));
      return () => peer.ask("threads", padding);
    },
  },
  {
    what: "bytes of a DAP frame",
    size: 16_000_000,
    async prepare(room, size) {
      const peer = await overTcp(room);
      return () => peer.ask("threads", { padding: "x".repeat(size) });
    },
  },
  {
    what: "bytes of a WebSocket message",
    size: 16_000_000,
    async prepare(room, size) {
      const lab = await createLab(room.daemon);
      const peer = await DapPeer.attach(room.daemon, await enrol(room.daemon, lab, "sender"));
      room.after(() => peer.socket.terminate());
      return () => peer.ask("threads", { padding: "x".repeat(size) });
    },
  },
  {
    what: "bytes of a gdb packet",
    size: 16_000,
    async prepare(room, size) {
      await overTcp(room);
      const ask = await gdbAsker(room);
      const length = (size / 2).toString(16);
      let round = 0;
      return () => ask([`M1000,${length}:${(round++ % 2 ? "11" : "22").repeat(size / 2)}`]);
    },
  },
  {
    what: "bytes of an HTTP header",
    size: 30_000,
    prepare(room, size) {
      const headers = Object.fromEntries(times(size / 20, (n) => [`x-${1e5 + n}`, "12345678"]));
      return () => succeeds(room, "GET", "/healthz", { headers });
    },
  },
  {
    what: "DAP breakpoints, set and run past",
    size: 4000,
    async prepare(room, size) {
      const peer = await overTcp(room, `${"inc r0\n".repeat(size)}ext`);
      const breakpoints = times(size, (n) => ({ line: n + 1, condition: "r1 != 0" }));
      return async () => {
        await peer.move("steplab/seek", { step: 0 });
        const set = await peer.ask("setBreakpoints", {
          source: { path: "large.mlj" },
          breakpoints,
        });
        assert.ok(set.breakpoints.at(-1).verified);
        assert.equal((await peer.move("continue")).reason, "halt");
      };
    },
  },
  {
    what: "gdb breakpoints, set and removed",
    size: 4000,
    async prepare(room, size) {
      await overTcp(room);
      const ask = await gdbAsker(room);
      const packets = (verb) => times(size, (n) => `${verb}0,${(2 * n).toString(16)},1`);
      return () => ask([...packets("Z"), ...packets("z")]);
    },
  },
  {
    what: "values of output",
    size: 600_000,
    async prepare(room, size) {
      const peer = await overTcp(room, programs.printer, "printer.mas");
      return async () => {
        await peer.ask("restart");
        await peer.move("steplab/seek", { step: 6 * size });
      };
    },
  },
  {
    what: "edits in the journal, exported and opened",
    size: 90_000,
    async prepare(room, size) {
      const peer = await withJournal(room, size);
      return async () => {
        const { base64 } = await peer.ask("steplab/export");
        await peer.ask("launch", { program: "large.steplab", sourceBase64: base64 });
      };
    },
  },
  {
    what: "rows of a roster",
    size: 4000,
    prepare(room, size) {
      const body = `name,id\n${lines(size, (n) => `student-${n},${n}`)}`;
      return async () => {
        const lab = await createLab(room.daemon);
        await succeeds(room, "POST", `${lab.path}/roster`, { token: lab.staffToken, body });
      };
    },
  },
  {
    what: "machines in a lab, made and listed",
    size: 2000,
    repeats: 1,
    prepare: (room, size) => async () => {
      const lab = await createLab(room.daemon);
      for (let n = 0; n < size; ++n) await enrol(room.daemon, lab, `student-${n}`);
      await succeeds(room, "GET", `${lab.path}/machines`, { token: lab.staffToken });
    },
  },
  {
    what: "connections, each with a machine",
    size: 5000,
    repeats: 1,
    prepare: (room, size) => async () => {
      for (let n = 0; n < size; ++n) await overTcp(room, "Halt", "small.mas");
    },
  },
];
