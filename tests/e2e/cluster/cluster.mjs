// scripts/cluster, and a student who works on through it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";

import { call, DapPeer, freePort } from "../daemon/peers.mjs";
import { eventually, findTool, scratch } from "../support/steplab.mjs";

const hasTools = findTool("pg_ctlcluster") && findTool("haproxy", ["/usr/sbin", "/usr/bin"]);
export const needsCluster = { skip: !hasTools && "PostgreSQL or HAProxy is not installed" };

export async function startCluster(t, [program, ...args]) {
  const dir = scratch();
  chmodSync(dir, 0o711);
  const port = await freePort();
  const script = spawn(program, [...args, "--port", port, "--dir", dir], { cwd: dir });
  const ended = once(script, "close");
  const stop = async () => {
    script.kill("SIGTERM");
    await ended;
  };
  t.after(stop);
  let said = "";
  for (const stream of [script.stdout, script.stderr]) stream.on("data", (text) => (said += text));
  await eventually(() => said.includes("Ctrl-C") || script.exitCode !== null, "the cluster", 180);
  if (script.exitCode !== null) throw new Error(said);

  const daemons = [1, 2, 3].map((number) => {
    const read = (kind) => readFileSync(`${dir}/daemon-${number}.${kind}`, "utf8");
    const port = Number(/^listening on .*:(\d+)$/m.exec(read("log"))[1]);
    return { pid: Number(read("pid")), port, url: `http://127.0.0.1:${port}` };
  });
  const token = /STEPLAB_TOKEN=(\S+)/.exec(said)[1];
  /** Those that have a machine in memory. */
  const busyDaemons = async () => {
    const metrics = await Promise.all(
      daemons.map((daemon) => call(daemon, "GET", "/metrics", { token })),
    );
    return daemons.filter((_, index) => /^steplab_machines_awake [1-9]/m.test(metrics[index].body));
  };
  return { url: `http://127.0.0.1:${port}`, token, daemons, busyDaemons, stop };
}

/** Steps and counts up `note` without end, and attaches again as our clients do. */
export function keepWorking(t, cluster, student) {
  const work = { acknowledged: 0, lost: [], attachments: 0, lastProblem: undefined };
  let isOver = false;
  let peer;
  const session = async () => {
    peer = await DapPeer.attach(cluster, student);
    ++work.attachments;
    const found = await peer.value("note");
    if (found < work.acknowledged)
      work.lost.push(`${student.name}: ${work.acknowledged} became ${found}`);
    for (let value = found + 1; !isOver; ++value) {
      await peer.move("next");
      await peer.ask("steplab/edit", { place: "note", value });
      work.acknowledged = value;
      await pause(100);
    }
  };
  void (async () => {
    while (!isOver) {
      await session().catch((error) => (work.lastProblem = error));
      peer?.socket.terminate();
      await pause(300);
    }
  })();
  work.stop = () => (isOver = true);
  t.after(work.stop);
  /** Resolves once a step and an edit have gone through from now on. */
  work.goesOn = async () => {
    const target = work.acknowledged + 2;
    await eventually(() => work.acknowledged >= target).catch(() => {
      throw new Error(`${student.name} is stuck: ${work.lastProblem?.stack}`);
    });
  };
  return work;
}
