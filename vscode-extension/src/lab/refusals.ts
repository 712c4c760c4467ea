import type { Refusal } from "../../../clients/web/src/api/types";

/** `label` fits in the status bar, and `message` says what has happened and what to do. */
export function describeLostAccess(
  { reason }: Refusal,
  lab: string,
): { label: string; message: string } {
  const safe = "Your files on this computer are safe.";
  switch (reason) {
    case "removed":
      return { label: "removed", message: `The staff have removed you from ${lab}. ${safe}` };
    case "deleted":
      return { label: "deleted", message: `The lab ${lab} has been deleted. ${safe}` };
    default:
      return {
        label: "link revoked",
        message: `Your link to ${lab} was revoked. Your work is kept, so ask the staff for a new link.`,
      };
  }
}
