// Requests that a proxy's timeout or a daemon's death could lose.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { call, createLab, programs } from "../daemon/peers.mjs";
import { echoExercise, slowEcho } from "../grading/slow.mjs";
import { binary, eventually, root, scratch } from "../support/steplab.mjs";
import { needsCluster, startCluster } from "./cluster.mjs";

const script = [`${root}/scripts/cluster`, "--binary", binary];

test("a machine outside labs outlives the daemon that made it", needsCluster, async (t) => {
  const cluster = await startCluster(t, script);
  const { token } = cluster;
  const body = { name: "kept", isa: "marie", source: programs.spinner };
  const created = await call(cluster, "POST", "/api/machines", { token, body });
  assert.equal(created.status, 201);
  const [maker] = await cluster.busyDaemons();
  process.kill(maker.pid, "SIGKILL");

  const found = await eventually(async () => {
    const answer = await call(cluster, "GET", `/api/machines/${created.body.id}`, { token });
    return answer.status < 500 && answer;
  });
  assert.deepEqual([found.status, found.body.source], [200, body.source]);
});

test("a blocking publication and check outlive the proxy's timeout", needsCluster, async (t) => {
  const usual = readFileSync(`${root}/packaging/haproxy.cfg`, "utf8");
  const hasty = usual.replace("timeout server 60s", "timeout server 200ms");
  const folder = scratch({ "haproxy.cfg": hasty });
  const cluster = await startCluster(t, [...script, "--config", `${folder}/haproxy.cfg`]);
  const lab = await createLab(cluster.daemons[0], cluster.token);
  const ask = (method, route, body) =>
    call(cluster, method, lab.path + route, { token: lab.staffToken, body });

  const source = slowEcho(900);
  const published = await ask("POST", "/exercises", echoExercise(1, source));
  assert.equal(published.status, 201);
  const checks = `/exercises/${published.body.id}/checks`;
  assert.equal((await ask("POST", checks, { source })).body.score, 1);

  // The same wait on another route is cut off, so the timeout was short enough to matter.
  const { job } = (await ask("POST", `${checks}?wait=0`, { source })).body;
  assert.equal((await ask("GET", `/jobs/${job}?wait=30`)).status, 504);
});
