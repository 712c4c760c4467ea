// The .deb and the tarball, each installed outside the checkout.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { keepWorking, needsCluster, startCluster } from "../cluster/cluster.mjs";
import { createLab, enrol } from "../daemon/peers.mjs";
import { binary, execute, findTool, root, scratch } from "../support/steplab.mjs";
import { debugEveryWay, hiding, succeed } from "./installed.mjs";

const build = path.dirname(binary);
const needs = (tool) => ({ skip: !findTool(tool) && `${tool} is not installed` });

async function pack(generator, extension) {
  const folder = scratch();
  await succeed("cpack", ["-G", generator, "-B", folder], { cwd: build });
  return path.join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(extension)),
  );
}

function checkContents(prefix) {
  const expected = [
    "bin/steplab-cluster",
    "lib/systemd/system/steplab.service",
    "lib/sysusers.d/steplab.conf",
    "share/bash-completion/completions/steplab",
    "share/doc/steplab/copyright",
    "share/doc/steplab/docs/install.md",
    "share/fish/vendor_completions.d/steplab.fish",
    "share/man/man1/steplab.1",
    "share/steplab/examples/marie/multiply.mas",
    "share/steplab/haproxy.cfg",
    "share/zsh/vendor-completions/_steplab",
  ];
  assert.deepEqual(
    expected.filter((name) => !existsSync(path.join(prefix, name))),
    [],
  );
  assert.ok(readdirSync(`${prefix}/share/steplab/gdb`).some((name) => name.endsWith(".py")));
}

test("the tarball", async (t) => {
  const prefix = scratch();
  await succeed("tar", ["-xf", await pack("TGZ", ".tar.gz"), "-C", prefix, "--strip-components=1"]);
  checkContents(prefix);

  const isPortable = readFileSync(`${build}/CMakeCache.txt`, "utf8").includes(
    "STEPLAB_PORTABLE:BOOL=ON",
  );
  await t.test(
    "needs nothing but the C library",
    { skip: !isPortable && "not a release build" },
    async () => {
      const needed = (await succeed("readelf", ["-d", `${prefix}/bin/steplab`])).match(
        /(?<=Shared library: \[)[^\]]+/g,
      );
      assert.deepEqual(
        needed.filter((name) => !/^(lib[cm]\.so|ld-linux)/.test(name)),
        [],
      );
    },
  );
  await t.test(
    "needs no newer C library than Ubuntu 22.04 and RHEL 9 have",
    { skip: !isPortable && "not a release build" },
    async () => {
      const needs = await succeed("readelf", ["--version-info", `${prefix}/bin/steplab`]);
      const versions = needs.match(/(?<=Name: GLIBC_)\S+/g);
      assert.deepEqual(
        versions.filter((version) => !(Number(version.split(".")[1]) <= 34)),
        [],
      );
    },
  );
  await debugEveryWay(t, await hiding(t, [build, root], `${prefix}/bin/steplab`));
});

test("the .deb", needs("dpkg-shlibdeps"), async (t) => {
  const system = scratch();
  mkdirSync(`${system}/var/lib/dpkg`, { recursive: true });
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const dpkg = (...args) =>
    succeed(
      "dpkg",
      [
        `--root=${system}`,
        `--log=${system}/log`,
        "--force-depends,not-root,script-chrootless",
        ...args,
      ],
      { env },
    );
  await dpkg("--install", await pack("DEB", ".deb"));
  assert.match(
    await dpkg("--status", "steplab"),
    /^Status: install ok installed$[^]*^Depends: libc6/m,
  );
  const prefix = `${system}/usr`;
  checkContents(prefix);
  await debugEveryWay(t, await hiding(t, [build, root], `${prefix}/bin/steplab`));

  await t.test("systemd finds nothing wrong in the unit", needs("systemd-analyze"), async () => {
    const unit = readFileSync(`${prefix}/lib/systemd/system/steplab.service`, "utf8");
    const folder = scratch({
      "steplab.service": unit.replace("ExecStart=", `ExecStart=${prefix}/bin/`),
    });
    const { status, stderr } = await execute("systemd-analyze", [
      "verify",
      "--man=no",
      `${folder}/steplab.service`,
    ]);
    assert.doesNotMatch(stderr, /steplab/);
    assert.equal(status, 0);
  });

  await t.test(
    "its cluster serves a lab on, with that lab's daemon killed",
    needsCluster,
    async (t) => {
      const cluster = await startCluster(t, [
        await hiding(t, [build, root], `${prefix}/bin/steplab-cluster`),
      ]);
      const lab = await createLab(cluster, cluster.token);
      const work = keepWorking(t, cluster, await enrol(cluster, lab, "student-1"));
      await work.goesOn();
      process.kill((await cluster.busyDaemons())[0].pid, "SIGKILL");
      await work.goesOn();
      assert.deepEqual([work.lost, work.attachments > 1], [[], true]);
    },
  );

  await dpkg("--purge", "steplab");
  assert.ok(!existsSync(`${prefix}/bin/steplab`));
});
