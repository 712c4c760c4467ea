import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import { EventStream, refusalIn, type Topic } from "../src/api/events";
import type { Refusal } from "../src/api/types";

/** Gives a connected stream, whose daemon answers `/me` with each of these in turn. */
function connect(t: TestContext, ...answers: (Refusal | Error | undefined)[]) {
  t.mock.timers.enable();
  const sockets: { say(...changed: Topic[]): void; drop(): void; isClosed: boolean }[] = [];
  const states: string[] = [];
  const open = (onText: (text: string) => void, drop: () => void) => {
    const say = (...changed: Topic[]) => onText(JSON.stringify({ changed }));
    const socket = { say, drop, isClosed: false };
    sockets.push(socket);
    return () => void (socket.isClosed = true);
  };
  const askRefusal = async () => {
    const answer = answers.shift();
    if (answer instanceof Error) throw answer;
    return answer;
  };
  const stream = new EventStream({ open, askRefusal }, ({ state }) => states.push(state));
  stream.connect();
  const wait = async (ms: number) => {
    t.mock.timers.tick(ms);
    await new Promise((resolve) => process.nextTick(resolve));
  };
  return { stream, sockets, states, wait };
}

test("a listener hears its own topics, and each new connection", async (t) => {
  const { stream, sockets, states, wait } = connect(t, new Error("down"), undefined);
  let heard = 0;
  stream.listen(["lab", "machine/a"], () => heard++);
  sockets[0]?.say();
  assert.equal(heard, 1);
  sockets[0]?.say("machine/b", "me");
  assert.equal(heard, 1);
  sockets[0]?.say("lab", "machine/a");
  assert.equal(heard, 2);

  sockets[0]?.drop();
  await wait(3000);
  assert.deepEqual([states.at(-1), sockets.length], ["offline", 1]);
  await wait(3000);
  sockets[1]?.say();
  assert.deepEqual([states.at(-1), heard], ["live", 3]);
});

test("a socket that never greets is given up, and a refusal ends the stream", async (t) => {
  const { sockets, states, wait } = connect(t, { reason: "removed", error: "" });
  await wait(15_000);
  assert.ok(sockets[0]?.isClosed);
  await wait(3000);
  await wait(60_000);
  assert.deepEqual([states, sockets.length], [["refused"], 1]);
});

test("a 429 is a dead token only if it gives a reason", () => {
  assert.equal(refusalIn(429, { error: "quota" }), undefined);
  assert.equal(refusalIn(429, { error: "", reason: "deleted" })?.reason, "deleted");
  assert.equal(refusalIn(401, { error: "" })?.reason, "revoked");
});
