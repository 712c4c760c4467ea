// A cluster whose database goes away and comes back.
import assert from "node:assert/strict";
import { test } from "node:test";

import { call, createLab, DapPeer, enrol, metricsOf } from "../daemon/peers.mjs";
import { binary, eventually, root } from "../support/steplab.mjs";
import { cutOffOneDaemon, needsCluster, startCluster, stopDatabase } from "./cluster.mjs";

async function enrolOnEveryDaemon(cluster) {
  const students = [];
  while ((await cluster.busyDaemons()).length < 3) {
    assert.ok(students.length < 60, "the labs do not spread over the daemons");
    const student = await enrol(cluster, await createLab(cluster, cluster.token), "student-1");
    students.push({ ...student, peer: await DapPeer.attach(cluster, student) });
  }
  return students;
}

test("debugging goes on while PostgreSQL is down", needsCluster, async (t) => {
  const cluster = await startCluster(t, [`${root}/scripts/cluster`, "--binary", binary]);
  const students = await enrolOnEveryDaemon(cluster);
  const edit = (peer, value) => peer.ask("steplab/edit", { place: "note", value });
  const allDaemonsAnswer = async (path, status) => {
    const answers = await Promise.all(cluster.daemons.map((one) => call(one, "GET", path)));
    return answers.every((answer) => answer.status === status);
  };
  // Any request that HAProxy sent to another daemon would fail, or would take the lab there.
  const readAll = async () => {
    for (const { lab, token } of students) {
      assert.equal((await call(cluster, "GET", `${lab.path}/me`, { token })).status, 200);
    }
  };
  assert.ok(await allDaemonsAnswer("/readyz", 200));

  const restartDatabase = await stopDatabase(t, cluster);
  await eventually(() => allDaemonsAnswer("/readyz", 503));
  await eventually(() => /backend 'ready' has no server/.test(cluster.read("haproxy.log")));
  assert.ok(await allDaemonsAnswer("/healthz", 200));
  await readAll();
  for (const student of students) {
    // The database's address is for the log alone.
    await assert.rejects(edit(student.peer, 7), /its store: PostgreSQL is unreachable;/);
    assert.equal((await student.peer.move("next")).reason, "step");
    assert.equal(await (await DapPeer.attach(cluster, student)).value("note"), 7);
  }
  for (const daemon of cluster.daemons) {
    assert.ok((await metricsOf(daemon, cluster.token)).store_failures_total > 0);
  }

  // The daemons become ready one by one, and requests keep coming meanwhile.
  const earlier = cluster.read("haproxy.log").length;
  restartDatabase();
  await eventually(async () => {
    await readAll();
    const log = cluster.read("haproxy.log").slice(earlier);
    return [1, 2, 3].every((number) => log.includes(`ready/daemon-${number} is UP`));
  });
  for (const { peer } of students) {
    assert.equal(await peer.value("note"), 7);
    await edit(peer, 8);
  }
});

test("the labs of a daemon that cannot reach PostgreSQL go to another", needsCluster, async (t) => {
  const cluster = await startCluster(t, [`${root}/scripts/cluster`, "--binary", binary]);
  const students = await enrolOnEveryDaemon(cluster);
  await cutOffOneDaemon(cluster);
  await eventually(() => /ready\/daemon-\d is stopping/.test(cluster.read("haproxy.log")));
  for (const student of students) {
    const peer = await DapPeer.attach(cluster, student);
    await peer.ask("steplab/edit", { place: "note", value: 7 });
  }
});
