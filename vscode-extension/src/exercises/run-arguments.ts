import type { LaunchArguments } from "../../../clients/web/src/protocol/steplab-dap";
import type { Exercise } from "./exercise";

/** An id has no dot or slash, so it cannot be taken for the path of a description. */
const isId = (name = "") => /^[\w-]+$/.test(name);

/** A local description is named by its file, so that a reload takes up an edit of it. */
function isaArguments({ isaDescription }: Exercise): Partial<LaunchArguments> {
  if (typeof isaDescription === "string") return { isaSource: isaDescription };
  return isaDescription ? { isa: isaDescription.toString() } : {};
}

/**
 * Gives the launch arguments that repeat a run of a report. A report may come from a lab, and the
 * extension sends every file that a launch names, so nothing that can be a path is taken from it.
 */
export function runArguments(
  exercise: Exercise,
  { input, io, set, call, origin, entry, isa, ignorePrivilege }: Partial<LaunchArguments>,
): Partial<LaunchArguments> {
  return {
    input,
    io,
    set,
    origin,
    entry,
    isa: [isa, exercise.isa].find(isId),
    ...(call && { call }),
    ...exercise.setup,
    ...(ignorePrivilege && { ignorePrivilege }),
    ...isaArguments(exercise),
  };
}
