import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import type { DebugProtocol } from "@vscode/debugprotocol";

import type { Channel } from "../src/connection/channel";
import { PermanentError } from "../src/connection/server";
import { Relay } from "../src/debug/relay";

/** A relay between a scripted server and an editor that notes what it hears. */
class Bench {
  readonly received: DebugProtocol.Request[] = [];
  readonly heard: string[] = [];
  /** What dialling throws while it is set. */
  outage?: Error;
  hasMachine = true;
  drop = () => {};

  private seq = 1;
  private readonly relay: Relay;

  constructor(t: TestContext, canResume = true) {
    this.relay = new Relay({
      canResume,
      connect: async () => this.accept(),
      prepare: async (request) => (request.command === "launch" ? sleep(20, request) : request),
      toEditor: (message) =>
        this.heard.push(
          "event" in message
            ? `${message.event} ${message.body?.output ?? ""}`.trim()
            : `${message.command}: ${message.success ? "ok" : message.message}`,
        ),
    });
    t.after(() => this.relay.dispose());
  }

  send(command: string, args = {}): void {
    this.relay.fromEditor({ seq: this.seq++, type: "request", command, arguments: args });
  }

  /** Waits for these words, and returns all that came up to them. */
  async until(words: string): Promise<string[]> {
    for (let tries = 0; !this.heard.includes(words); tries++) {
      assert.ok(tries < 6000, `no "${words}" in ${this.heard.join(" | ")}`);
      await sleep(10);
    }
    return this.heard.splice(0, this.heard.indexOf(words) + 1);
  }

  async launch(): Promise<void> {
    this.send("initialize", { linesStartAt1: true });
    this.send("launch", { program: "/a.mas", input: "6 7" });
    await this.until("launch: ok");
  }

  private accept(): Channel {
    if (this.outage) throw this.outage;
    let reply: (message: object) => void;
    const answer = (request: DebugProtocol.Request) => {
      const { seq, command } = request;
      this.received.push(request);
      if (command === "pause") return this.drop();
      const success = command !== "attach" || this.hasMachine;
      const body = { machine: { id: "m7" } };
      reply({ type: "response", request_seq: seq, command, success, body, message: "gone" });
      if (command === "initialize") reply({ type: "event", event: "initialized" });
    };
    const closed = new Promise<string>((resolve) => (this.drop = () => resolve("")));
    return {
      listen: (onMessage) => (reply = onMessage),
      send: (message) => setImmediate(answer, JSON.parse(JSON.stringify(message))),
      closed,
      close: this.drop,
    };
  }
}

const lost = "output The connection to the server is lost. Reconnecting…";

test("a request never overtakes one that is being prepared", async (t) => {
  const bench = new Bench(t);
  for (const command of ["initialize", "launch", "configurationDone"]) bench.send(command);
  await bench.until("configurationDone: ok");
  const order = bench.received.map(({ command }) => command);
  assert.deepEqual(order, ["initialize", "launch", "configurationDone"]);
});

test("after a drop it attaches to the same machine, and never launches again", async (t) => {
  const bench = new Bench(t);
  await bench.launch();
  bench.received.length = 0;
  bench.outage = new Error("Cannot reach it.");
  bench.send("pause");
  assert.deepEqual(await bench.until(lost), ["pause: The connection is lost.", lost]);

  bench.send("next");
  await bench.until("next: Steplab is reconnecting to the server.");
  bench.outage = undefined;
  assert.deepEqual(await bench.until("initialized"), [
    "output Reconnected.",
    "continued",
    "initialized",
  ]);
  assert.deepEqual(
    bench.received.slice(1).map((request) => [request.command, request.arguments]),
    [
      ["initialize", { linesStartAt1: true }],
      ["attach", { program: "/a.mas", machine: "m7" }],
    ],
  );
  bench.send("next");
  await bench.until("next: ok");
});

test("a follower comes back to the presentation, and not to its machine", async (t) => {
  const bench = new Bench(t);
  bench.send("initialize");
  bench.send("attach", { follow: true });
  await bench.until("attach: ok");
  bench.drop();
  await bench.until("output Reconnected.");
  assert.deepEqual(bench.received.at(-1)?.arguments, { follow: true });
});

test("Stop works while the server is away", async (t) => {
  const bench = new Bench(t);
  await bench.launch();
  bench.outage = new Error("Cannot reach it.");
  bench.drop();
  await bench.until(lost);
  bench.send("disconnect");
  assert.deepEqual((await bench.until("terminated")).slice(-2), ["disconnect: ok", "terminated"]);
});

test("a revoked token or a deleted machine ends the session with the reason", async (t) => {
  for (const [cause, reason] of [
    [{ outage: new PermanentError("revoked", 401) }, "revoked"],
    [{ hasMachine: false }, "gone"],
  ] as const) {
    const bench = new Bench(t);
    await bench.launch();
    Object.assign(bench, cause).drop();
    assert.equal((await bench.until("terminated")).at(-2), `output Cannot reconnect: ${reason}`);
  }
});

test("a debugger of its own that dies ends the session", async (t) => {
  const bench = new Bench(t, false);
  await bench.launch();
  bench.drop();
  assert.deepEqual(await bench.until("terminated"), ["output The debugger ended.", "terminated"]);
});

test("a server that cannot be reached fails the first request with its words", async (t) => {
  const bench = new Bench(t);
  bench.outage = new Error("Cannot reach it.");
  bench.send("initialize");
  assert.deepEqual(await bench.until("initialize: Cannot reach it."), [
    "initialize: Cannot reach it.",
  ]);
});
