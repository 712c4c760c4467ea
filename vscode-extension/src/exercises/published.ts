import { runJob } from "../../../clients/web/src/api/jobs";
import type { Exercise as PublishedExercise } from "../../../clients/web/src/api/types";
import { baseName, extensionOf } from "../files";
import { fileNameFrom } from "../lab/file-name";
import type { Lab } from "../lab/lab";
import type { Exercise, Report } from "./exercise";

/** Starters tend to share one name, so the student's file is called after the exercise. */
export function fileNameOf({ name, starter }: PublishedExercise): string {
  return fileNameFrom(name, extensionOf(starter?.path ?? "") || ".asm");
}

export function asExercise(lab: Lab, published: PublishedExercise): Exercise {
  return {
    ...published,
    isaDescription: published.isaSource,
    setup: { loadSources: published.loadSources, ignorePrivilege: published.ignorePrivilege },
    starterName: fileNameOf(published),
    async grade(program, _cases, options) {
      const body = { source: program.getText(), path: baseName(program.uri.path) };
      const route = `/exercises/${published.id}/checks`;
      const report = await runJob<Report>(lab.call.bind(lab), route, body, options);
      // The report is shown beside the checks that are left, and compared with the present version.
      await Promise.allSettled([lab.scores.refresh(), lab.exercises.refresh()]);
      return report;
    },
  };
}
