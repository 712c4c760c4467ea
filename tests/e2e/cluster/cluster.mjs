// scripts/cluster, and a student who works on through it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";

import { DapPeer, freePort, metricsOf } from "../daemon/peers.mjs";
import { eventually, execute, findTool, scratch } from "../support/steplab.mjs";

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

  const read = (name) => readFileSync(`${dir}/${name}`, "utf8");
  const daemons = [1, 2, 3].map((number) => {
    const port = Number(/^listening on .*:(\d+)$/m.exec(read(`daemon-${number}.log`))[1]);
    return { pid: Number(read(`daemon-${number}.pid`)), port, url: `http://127.0.0.1:${port}` };
  });
  const token = /STEPLAB_TOKEN=(\S+)/.exec(said)[1];
  /** Those that have a machine in memory. */
  const busyDaemons = async () => {
    const metrics = await Promise.all(daemons.map((daemon) => metricsOf(daemon, token)));
    return daemons.filter((_, index) => metrics[index].machines_awake > 0);
  };
  return { url: `http://127.0.0.1:${port}`, token, dir, read, daemons, busyDaemons, stop };
}

/** Shuts the cluster's PostgreSQL down, and gives a function that starts it again. */
export async function stopDatabase(t, { dir, read }) {
  const pid = parseInt(read("postgres/postmaster.pid"), 10);
  const [, ...args] = readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0").filter(Boolean);
  const executable = readlinkSync(`/proc/${pid}/exe`);
  process.kill(pid, "SIGINT");
  await eventually(() => !existsSync(`${dir}/postgres/postmaster.pid`));
  return () => {
    const { uid, gid } = statSync(`${dir}/postgres`);
    const postgres = spawn(executable, args, { uid, gid, cwd: dir, stdio: "ignore" });
    const ended = once(postgres, "close");
    t.after(() => postgres.kill("SIGINT") && ended);
  };
}

/** Ends one daemon's connection to the cluster's PostgreSQL, which then takes no new ones. */
export async function cutOffOneDaemon({ dir }) {
  const { stdout, stderr } = await execute("psql", [
    ...["--host", `${dir}/postgres`, "--username", "steplab", "--dbname", "template1", "-Atq"],
    ...["-c", "ALTER DATABASE postgres ALLOW_CONNECTIONS false"],
    "-c",
    "SELECT pg_terminate_backend(min(pid)) FROM pg_stat_activity WHERE datname = 'postgres'",
  ]);
  assert.equal(stdout, "t\n", stderr);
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
