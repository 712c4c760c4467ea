import type { Note } from "../../../clients/web/src/api/types";
import { formatNumber } from "../../../clients/web/src/ui/format";

/** Gives the words beside a note's author, which say what it is about and whether that has changed. */
export function labelOf({ byStaff, line, step, quote, outdated }: Note): string {
  const parts = byStaff ? ["staff"] : [];
  if (step !== null) {
    // The lab does not say which of the two has changed, for a note that has both.
    const since = line === null ? " of an earlier run" : ", before an edit or a new run";
    parts.push(`step ${formatNumber(step)}${outdated ? since : ""}`);
  } else if (outdated) {
    parts.push(`the line was “${quote.trim().replace(/\s+/g, " ")}”`);
  }
  return parts.join(", ");
}
