// A language server's connection that ends while the two sides are still greeting each other.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { StreamMessageReader, StreamMessageWriter } from "vscode-languageserver-protocol/node.js";
import { WebSocketServer } from "ws";

import { binary, eventually, example, scratch } from "../support/steplab.mjs";
import { needsVscode, startVscode } from "../support/vscode.mjs";

const withoutAnswer = (editor) => editor.terminate();
const rightAfterAnswer = (editor, answer) => editor.send(answer, () => editor.terminate());
const politelyAfterAnswer = (editor, answer) => editor.send(answer, () => editor.close());
const onReply = (editor, answer) => editor.once("message", () => editor.terminate()).send(answer);

/** Serves `steplab lsp`. While there are `cuts`, the next one gets the answer to `initialize`. */
async function startServer(t, cuts) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (editor) => {
    const lsp = spawn(binary, ["lsp"]);
    const writer = new StreamMessageWriter(lsp.stdin);
    editor.on("message", (text) => writer.write(JSON.parse(text)).catch(() => {}));
    editor.on("close", () => lsp.kill());
    new StreamMessageReader(lsp.stdout).listen((message) => {
      const text = JSON.stringify(message);
      if (message.result?.capabilities && cuts.length > 0) cuts.shift()(editor, text);
      else editor.send(text);
    });
  });
  await once(server, "listening");
  t.after(() => server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

test("VS Code on a connection that keeps dropping", needsVscode, async (t) => {
  // Which step of the client's start-up a cut meets is up to its event loop, hence the repeats.
  const kinds = [withoutAnswer, rightAfterAnswer, politelyAfterAnswer, onReply];
  const cuts = kinds.flatMap((cut) => Array(4).fill(cut));
  const server = await startServer(t, cuts);
  const program = readFileSync(example("marie/multiply.mas"));
  const folder = scratch({ "first.mas": program, "second.mas": program });
  const code = await startVscode(t, folder, { settings: { "steplab.server": server } });

  await code.scene("a broken handshake shows no error and leaves no client behind", async () => {
    await code.open("first.mas");
    await eventually(() => cuts.length === 0, "every cut");
    await code.whenUnderstood();
    await code.open("second.mas");
    await code.whenUnderstood();

    assert.doesNotMatch(code.output("Steplab"), /didOpen failed\.\n.*Client is not running/);
    await code.command("Notifications: Show Notifications");
    await code.page.locator(".notifications-center.visible").waitFor();
    const errors = code.page.locator(".notifications-center .notification-list-item", {
      has: code.page.locator(".codicon-error"),
    });
    assert.deepEqual(await errors.allTextContents(), []);
  });
});
