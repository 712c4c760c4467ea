import { useState } from "preact/hooks";

import type { CheckedProgram, Exercise, Report } from "../api/types";
import { confirmFirst, withErrorNotice } from "../shell/overlays";
import { useLoaded } from "../shell/use-loaded";
import { useBackend } from "../shell/user";
import { formatCount, sentence } from "../ui/format";
import { withPlainLineEnds } from "../workspace/draft";
import type { Workspace } from "../workspace/workspace";
import type { Terms } from "./own-terms";
import { useTerms } from "./terms";

export interface Check {
  isBusy: boolean;
  /** The part that is done, once the check has taken a moment. */
  progress?: number;
  report?: Report;
  /** The text has changed since the report. */
  isOutdated: boolean;
  /** The cases have changed since the last check, whose report therefore no longer holds. */
  isSuperseded: boolean;
  /** The report has replaced one that this page showed, because the cases have changed. */
  isRegraded: boolean;
  terms: Terms;
  run(): Promise<void>;
}

type CheckOf = CheckedProgram & { exercise: string };

/** Gives the user's latest check of the exercise, wherever they made it, and makes new ones. */
export function useCheck(workspace: Workspace, exercise: Exercise | undefined): Check {
  const backend = useBackend();
  const [isBusy, setBusy] = useState(false);
  const [progress, setProgress] = useState<number>();
  const [madeHere, setMadeHere] = useState<CheckOf>();
  const termsFor = useTerms(exercise !== undefined);
  const terms = exercise ? termsFor(exercise) : {};
  const stored = useStoredCheck(terms.best && exercise?.id);

  const whileBusy = <T>(work: Promise<T>) => {
    setBusy(true);
    return work.finally(() => {
      setBusy(false);
      setProgress(undefined);
    });
  };
  const send = async ({ id }: Exercise) => {
    const program = { source: workspace.draft.value.text, path: workspace.value.machine.path };
    const report = await whileBusy(backend.check(id, program, setProgress));
    setMadeHere({ ...report, source: program.source, exercise: id });
  };
  const run = async () => {
    if (!exercise) return;
    const { checksLeft } = terms;
    const error = checksLeft && (await whileBusy(workspace.findAssemblyError()));
    if (!error) return send(exercise);
    const sendAnyway = withErrorNotice(() => send(exercise));
    confirmFirst(
      "Use a check on a program with an error?",
      `You have ${formatCount(checksLeft, "check")} left, and this one would fail every case. ` +
        sentence(error),
      "Check anyway",
      async () => sendAnyway(),
    );
  };

  const [own, kept] = [madeHere, stored].map((it) =>
    it?.exercise === exercise?.id ? it : undefined,
  );
  // If they are the same check, the stored one may have been regraded since.
  const latest = own && (own.time ?? "") > (kept?.time ?? "") ? own : (kept ?? own);
  const isSuperseded = latest !== undefined && latest.version !== exercise?.version;
  const isRegraded =
    !isSuperseded && own?.time === latest?.time && own?.version !== latest?.version;
  return {
    ...{ isBusy, progress, isSuperseded, isRegraded, terms, run },
    report: latest && !isSuperseded ? { ...latest, late: isLate(latest, terms) } : undefined,
    isOutdated: !latest || withPlainLineEnds(latest.source) !== workspace.draft.value.text,
  };
}

function useStoredCheck(exercise: string | undefined): CheckOf | undefined {
  const backend = useBackend();
  const load = async () => {
    if (!exercise) return undefined;
    const check = await backend.readLatestCheck(exercise);
    return check && { ...check, exercise };
  };
  return useLoaded(load, ["exercises", "scores"], [exercise]).value;
}

/** An extension, or a new due time, also changes whether an earlier check was late. */
function isLate({ time, late }: Report, { best, due }: Terms): boolean | undefined {
  return best && time ? due !== undefined && Date.parse(time) > Date.parse(due) : late;
}
