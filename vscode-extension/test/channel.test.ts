import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import { test } from "node:test";

import { ErrorIgnoringWriter } from "../src/connection/channel";

test("a message for a stream that has just ended is dropped, and rejects nothing", async () => {
  const stream = new PassThrough();
  const writer = new ErrorIgnoringWriter(stream);
  await writer.write({ jsonrpc: "2.0" });
  assert.match(String(stream.read()), /^Content-Length: 17\r\n/);

  stream.destroy();
  await assert.doesNotReject(writer.write({ jsonrpc: "2.0" }));
});
