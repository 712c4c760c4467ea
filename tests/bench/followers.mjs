// The followers of present.bench.mjs, in a process of their own. Each reads the machine whenever it
// hears of a stop, as a page does.
import { once } from "node:events";

import { call, DapPeer, openWebSocket } from "../e2e/daemon/peers.mjs";

const [{ daemon, lab, count }] = await once(process, "message");

/** Gives an object whose `step` and `time` say what the follower saw last, and when. */
async function follow(number) {
  const body = { name: `student-${number}`, joinCode: lab.joinCode };
  const { token } = (await call(daemon, "POST", `${lab.path}/members`, { body })).body;
  await openWebSocket(daemon, `${lab.path}/events`, { token });
  const peer = await DapPeer.connect(daemon, { lab, token });
  await peer.start("attach", { follow: true });
  await peer.ask("steplab/describe");
  const seen = {};
  peer.on("stopped", async () => {
    const [{ step }] = await Promise.all([
      peer.ask("steplab/state", { windows: [{ start: 0, count: 256 }] }),
      peer.ask("stackTrace", { threadId: 1 }),
    ]);
    if (step !== seen.step) Object.assign(seen, { step, time: Date.now() });
  });
  return seen;
}

const followers = [];
while (followers.length < count) followers.push(await follow(followers.length));
process.on("message", () => process.send(followers));
process.send([]);
