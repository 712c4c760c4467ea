import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

const tab = Object.assign(new EventTarget(), { hidden: false });
Object.assign(globalThis, { document: tab });

/** Gives a refresher in a visible tab. Each of its loads lasts until the test ends it. */
async function start(t: TestContext) {
  // The module looks for the document as it is loaded.
  const { Refresher } = await import("../src/api/refresher");
  t.mock.timers.enable();
  tab.hidden = false;
  const loads: { succeed(value?: unknown): void; fail(): void }[] = [];
  const refresher = new Refresher(
    () => new Promise((succeed, fail) => loads.push({ succeed, fail })),
  );
  const wait = async (ms: number) => {
    await new Promise((resolve) => process.nextTick(resolve));
    t.mock.timers.tick(ms);
  };
  return { refresher, loads, wait };
}

test("changes during a load cost one more load, after a pause", async (t) => {
  const { refresher, loads, wait } = await start(t);
  for (let change = 0; change < 5; change++) refresher.request();
  await wait(5000);
  assert.equal(loads.length, 1);
  loads[0]?.succeed();
  await wait(399);
  assert.equal(loads.length, 1);
  await wait(1);
  assert.equal(loads.length, 2);
  loads[1]?.succeed();
  await wait(5000);
  assert.equal(loads.length, 2);
});

test("a hidden tab loads only what is urgent, and the rest when it is seen", async (t) => {
  const { refresher, loads, wait } = await start(t);
  tab.hidden = true;
  refresher.requestNow();
  loads[0]?.succeed();
  refresher.request();
  await wait(5000);
  assert.equal(loads.length, 1);
  tab.hidden = false;
  tab.dispatchEvent(new Event("visibilitychange"));
  assert.equal(loads.length, 2);
});

test("a load that fails is tried again, until the refresher is disposed", async (t) => {
  const { refresher, loads, wait } = await start(t);
  refresher.request();
  loads[0]?.fail();
  await wait(3000);
  assert.equal(loads.length, 2);
  refresher.dispose();
  loads[1]?.fail();
  await wait(3000);
  assert.equal(loads.length, 2);
});
