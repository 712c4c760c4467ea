import assert from "node:assert/strict";
import { beforeEach, mock, test } from "node:test";

import { ApiError } from "../src/api/api";
import type { Version } from "../src/api/backend";
import { Draft } from "../src/workspace/draft";

/** The server's half of saving: revisions, and a network that can fail in either direction. */
class Server {
  version: Version = { source: "first", revision: 0 };
  network: "up" | "losesRequests" | "losesAnswers" = "up";
  isForgetful = false;
  readonly machine = `machine-${Math.random()}`;

  async saveSource(_id: string, { source, revision }: Version): Promise<Version> {
    if (this.network === "losesRequests") throw new ApiError("unreachable", 0);
    if (source.length > 100) throw new ApiError("too large", 413);
    if (revision !== this.version.revision) throw new ApiError("stale", 409, this.version);
    this.saveElsewhere(source);
    if (this.network === "losesAnswers") throw new ApiError("unreachable", 0);
    return this.version;
  }

  saveElsewhere(source: string): void {
    this.version = { source, revision: this.version.revision + 1 };
  }

  /** Returns the draft of a page that is opened now. */
  open(): Draft {
    const draft = new Draft(this, this.machine, this.version);
    draft.recover();
    return draft;
  }
}

// Each test saves when it chooses to, so the draft's own timers never fire.
mock.method(globalThis, "setTimeout", () => undefined);

let server: Server;
beforeEach(() => void (server = new Server()));

test("text typed during a save is saved after it", async () => {
  const draft = server.open();
  draft.edit("second");
  const saved = draft.save();
  draft.edit("third");
  await saved;
  assert.deepEqual(server.version, { source: "third", revision: 2 });
  assert.equal(draft.value.status, "saved");
});

test("text that never reached the server comes back on the next visit", async () => {
  server.network = "losesRequests";
  const draft = server.open();
  draft.edit("second");
  await assert.rejects(draft.save(), /unreachable/);
  assert.equal(draft.value.status, "offline");

  server.network = "up";
  await server.open().save();
  assert.equal(server.version.source, "second");
});

for (const next of ["third", "first"]) {
  test(`a save whose answer was lost is no conflict with "${next}" typed since`, async () => {
    server.network = "losesAnswers";
    const draft = server.open();
    draft.edit("second");
    await assert.rejects(draft.save());

    server.network = "up";
    draft.edit(next);
    await draft.save();
    assert.equal(server.version.source, next);
  });
}

test("text saved elsewhere is followed only while nothing here is unsaved", () => {
  const draft = server.open();
  draft.followServer({ source: "theirs\r\n", revision: 1 });
  assert.equal(draft.value.text, "theirs\n");
  draft.followServer({ source: "an old answer", revision: 0 });
  assert.equal(draft.value.text, "theirs\n");
  draft.edit("mine");
  draft.followServer({ source: "theirs again", revision: 2 });
  assert.equal(draft.value.text, "mine");
});

test("a conflict overwrites neither text, survives a reload, and ends as the user says", async () => {
  const draft = server.open();
  draft.edit("mine");
  server.saveElsewhere("theirs");
  await assert.rejects(draft.save(), /choose which version/);

  const reopened = server.open();
  await assert.rejects(reopened.save(), /choose which version/);
  assert.equal(reopened.value.text, "mine");
  assert.equal(reopened.value.theirs?.source, "theirs");
  assert.equal(server.version.source, "theirs");

  reopened.resolve("mine");
  await reopened.save();
  assert.equal(server.version.source, "mine");
  server.saveElsewhere("later");
  assert.deepEqual(server.open().value, { text: "later", status: "saved" });
});

test("a refusal keeps the text and says why", async () => {
  const draft = server.open();
  draft.edit("x".repeat(101));
  await assert.rejects(draft.save());
  assert.deepEqual([draft.value.status, draft.value.problem], ["refused", "too large"]);
  assert.equal(server.open().value.text.length, 101);
});
