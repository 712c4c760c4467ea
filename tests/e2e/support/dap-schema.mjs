// Checks DAP messages against schemas made from @vscode/debugprotocol's types and from ours.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

import Ajv from "ajv";

import { root, toolCache } from "./steplab.mjs";

const require = createRequire(import.meta.url);

/** Generating takes the TypeScript compiler some seconds, so the result is kept. */
function schemaOf(file) {
  const digest = createHash("sha256").update(readFileSync(file)).digest("hex").slice(0, 16);
  const cached = path.join(toolCache, `schema-${digest}.json`);
  if (!existsSync(cached)) {
    const { createGenerator } = require("ts-json-schema-generator");
    const generator = createGenerator({ path: file, skipTypeCheck: true, jsDoc: "none" });
    mkdirSync(toolCache, { recursive: true });
    writeFileSync(`${cached}.${process.pid}`, JSON.stringify(generator.createSchema("*")));
    renameSync(`${cached}.${process.pid}`, cached);
  }
  return JSON.parse(readFileSync(cached, "utf8"));
}

const ajv = new Ajv({ strict: false, validateSchema: false, inlineRefs: false })
  .addSchema(schemaOf(require.resolve("@vscode/debugprotocol/lib/debugProtocol.d.ts")), "dap")
  .addSchema(schemaOf(path.join(root, "clients/web/src/protocol/steplab-dap.ts")), "steplab");

function violation(reference, value) {
  const validate = ajv.getSchema(reference);
  if (!validate) return `there is no type ${reference}`;
  if (validate(value)) return undefined;
  return validate.errors.map((e) => `${e.instancePath} ${e.message} ${JSON.stringify(e.params)}`);
}

const standard = (type) => `dap#/definitions/DebugProtocol.${type}`;
const custom = (table, name) =>
  `steplab#/definitions/${table}/properties/${name.replace("/", "~1")}`;

function findViolation(message) {
  const isEvent = message.type === "event";
  const name = isEvent ? message.event : message.command;
  if (!isEvent && !message.success) return violation(standard("ErrorResponse"), message);
  if (!name.startsWith("steplab/")) {
    const type = name[0].toUpperCase() + name.slice(1) + (isEvent ? "Event" : "Response");
    const joins = name === "launch" || name === "attach";
    return (
      violation(standard(type), message) ??
      (joins ? violation("steplab#/definitions/AttachResult", message.body) : undefined)
    );
  }
  if (isEvent) {
    return violation(standard("Event"), message) ?? violation(custom("Events", name), message.body);
  }
  // The generator writes a body of `undefined` as a schema that nothing matches.
  const body = `${custom("Requests", name)}/properties/body`;
  const isRightlyAbsent = message.body === undefined && ajv.getSchema(body)?.schema.not;
  return (
    violation(standard("Response"), message) ??
    (isRightlyAbsent ? undefined : violation(body, message.body))
  );
}

/** What is wrong with a message from the adapter, or undefined. Unknown properties are wrong. */
export function checkMessage(message) {
  const found = findViolation(message);
  return found && `${found} in ${JSON.stringify(message).slice(0, 2000)}`;
}
