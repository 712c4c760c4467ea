// `continue` in the build for Node, against the native build. Each run is a new `steplab dap`, so
// the time that Node takes to compile the engine counts too.
import assert from "node:assert/strict";

import { stdioDap } from "../e2e/support/dap.mjs";
import { binary } from "../e2e/support/steplab.mjs";
import { needsWasm, portable } from "../e2e/support/wasm.mjs";
import { printRates, programs, timeContinue } from "./continue.mjs";
import { openScope } from "./scope.mjs";

if (needsWasm.skip) {
  console.error(`The benchmark of WebAssembly is left out: ${needsWasm.skip}.`);
  process.exit();
}

const quick = process.argv.includes("--quick");
const rounds = quick ? 1 : 3;
const repeats = quick ? 1 : 5;
const scope = openScope();

const run = (build, program) =>
  timeContinue(stdioDap(scope, { command: [build, "dap"] }), program, rounds);

try {
  for (const { name, program } of programs) {
    const pairs = [];
    for (let repeat = 0; repeat < repeats; repeat++) {
      const [native, node] = [await run(binary, program), await run(portable, program)];
      assert.equal(node.steps, native.steps);
      pairs.push([node.rate, native.rate]);
    }
    printRates(`continue under Node, ${name}`, pairs, 0.4);
  }
} finally {
  await scope.close();
}
