import type { Cause, Subject } from "../../../clients/web/src/protocol/questions";

/** No register or label needs a longer name. */
const maxNameLength = 256;

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
const isName = (value: unknown): value is string =>
  typeof value === "string" && value.length > 0 && value.length <= maxNameLength;
const fieldsOf = (value: unknown): Record<string, unknown> => Object(value);

function readSubject(value: unknown): Subject | undefined {
  const { place, here, output, consoleOffset } = fieldsOf(value);
  const { register, address } = fieldsOf(place);
  if (isName(place)) return { place };
  if (isName(register)) return { place: { register } };
  if (isCount(address)) return { place: { address } };
  if (isCount(output)) return { output };
  if (isCount(consoleOffset)) return { consoleOffset };
  return here === true ? { here } : undefined;
}

/** A report may come from a lab, so its cause is copied field by field, or else left out. */
export function readCause(value: unknown): Cause | undefined {
  const { step, subject: given } = fieldsOf(value);
  const subject = readSubject(given);
  return isCount(step) && subject ? { step, subject } : undefined;
}
