import { useMemo, useState } from "preact/hooks";

import type { CaseResult, Exercise, Report, Setup } from "../api/types";
import type { Cause } from "../protocol/questions";
import { withErrorNotice, overlays } from "../shell/overlays";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { Icon } from "../ui/icon";
import { ProgressBar } from "../ui/progress-bar";
import type { Workspace } from "../workspace/workspace";
import { ScoreBadge } from "./score";
import { TermsLine, useTerms, type Terms } from "./terms";

interface Check {
  isBusy: boolean;
  /** The part that is done, once the check has taken a moment. */
  progress?: number;
  report?: Report;
  /** The text has changed since the report. */
  isOutdated: boolean;
  /** The cases have changed since the last check, whose report is therefore gone. */
  isSuperseded: boolean;
  terms: Terms;
  run(): Promise<void>;
}

export function useCheck({ draft, value }: Workspace, exercise: Exercise | undefined): Check {
  const backend = useBackend();
  const [isBusy, setBusy] = useState(false);
  const [progress, setProgress] = useState<number>();
  const [last, setLast] = useState<{ exercise: string; source: string; report: Report }>();

  const run = async () => {
    if (!exercise) return;
    const body = { source: draft.value.text, path: value.machine.path };
    setBusy(true);
    try {
      const report = await backend.check(exercise.id, body, setProgress);
      setLast({ exercise: exercise.id, source: body.source, report });
    } finally {
      setBusy(false);
      setProgress(undefined);
    }
  };
  const termsFor = useTerms(exercise !== undefined);
  const report = last?.exercise === exercise?.id ? last?.report : undefined;
  const isSuperseded = report !== undefined && report.version !== exercise?.version;
  const terms = exercise ? termsFor(exercise) : {};
  // An extension, or a new due time, also changes whether an earlier check was late.
  const late =
    terms.best && report?.time
      ? terms.due !== undefined && Date.parse(report.time) > Date.parse(terms.due)
      : report?.late;
  const shown = useMemo(() => report && { ...report, late }, [report, late]);
  return {
    ...{ isBusy, progress, isSuperseded, terms, run },
    report: isSuperseded ? undefined : shown,
    isOutdated: last?.source !== draft.value.text,
  };
}

/** A report's `launch` also names the ISA and files, which the program has from its exercise. */
export function setupOf({ input, io, set, call, origin, entry, ignorePrivilege }: Setup): Setup {
  return { input, io, set, call, origin, entry, ignorePrivilege };
}

interface Props {
  exercise: Exercise;
  check: Check;
  uncheckedFiles: string[];
  canDebug: boolean;
  /** Resolves to whether the machine is ready. */
  debug(setup: Setup, cause?: Cause): Promise<boolean>;
  revealLine(line: number): void;
}

export function ExercisePanel(props: Props) {
  const { exercise, check, uncheckedFiles } = props;
  const { report, isBusy, progress, isSuperseded, terms } = check;
  const { lab } = useBackend();
  // Folding hides one report; the next one shows again.
  const [folded, setFolded] = useState<{ report?: Report }>();
  const isOpen = !folded || folded.report !== report;

  return (
    <section class="exercise-panel" aria-label="Exercise">
      <header class="row">
        <h2 class="spacer">{exercise.title}</h2>
        <span class="row faint" role="status">
          {isBusy
            ? "Checking…"
            : report
              ? check.isOutdated && "Edited since"
              : isSuperseded
                ? "Changed since your check"
                : formatCount(exercise.maxScore, "point")}
          {report && !isBusy && <ScoreBadge {...report} />}
        </span>
        {progress !== undefined && <ProgressBar label="Checking" fraction={progress} />}
        <Button
          kind="quiet"
          icon={isOpen ? "down" : "next"}
          label={isOpen ? "Hide the exercise" : "Show the exercise"}
          onClick={() => setFolded(isOpen ? { report } : undefined)}
        />
      </header>
      {isOpen && (
        <div class="exercise-body" tabIndex={0}>
          {lab && <TermsLine {...terms} />}
          {isSuperseded && (
            <p class="remark">
              The exercise’s cases have changed since your last check. Press Check to see how your
              program does now.
            </p>
          )}
          {report?.late && (
            <p class="remark">This check came after the due time, so it earned nothing.</p>
          )}
          {uncheckedFiles.length > 0 && (
            <p>
              Check does not load <bdi>{uncheckedFiles.join(", ")}</bdi>, so it may disagree with
              Run.
            </p>
          )}
          {report?.error && <pre class="problem">{report.error}</pre>}
          {report && !report.error && (
            <ul class="cases">
              {[...report.cases]
                .sort((one, other) => +one.passed - +other.passed)
                .map((result) => (
                  <Case key={result.name} {...props} result={result} />
                ))}
            </ul>
          )}
          {report?.cells !== undefined && !report.error && (
            <p class="facts faint">The program takes {formatCount(report.cells, "cell")}.</p>
          )}
          <p class="description">
            <Description text={exercise.description} />
          </p>
        </div>
      )}
    </section>
  );
}

function Case({ result, check, canDebug, debug, revealLine }: Props & { result: CaseResult }) {
  const { name, passed, hidden, points, message, launch, line, steps } = result;
  // The steps of an edited program are not those that were checked.
  const cause = check.isOutdated ? undefined : result.cause;
  const start = (setup: Setup) =>
    withErrorNotice(async () => {
      const isReady = await debug(setupOf(setup), cause);
      if (!isReady || cause) return;
      overlays.notify("The machine is at the start of the run that failed. Press Step or Run.");
    });
  return (
    <li
      class={passed ? "passed" : "failed"}
      aria-label={`${name}: ${passed ? "passed" : "failed"}`}
    >
      <Icon name={passed ? "check" : "close"} />
      <span class="strong">{name}</span>
      <span class="faint">
        {steps ? `${formatCount(steps, "step")} · ` : ""}
        {formatCount(points, "point")}
      </span>
      {!passed && (
        <div class="stack">
          <p>
            {hidden && !message ? "This case is hidden." : message}{" "}
            {line && !check.isOutdated && (
              <button type="button" class="text-button" onClick={() => revealLine(line)}>
                line {line}
              </button>
            )}
          </p>
          {launch && canDebug && (
            <div>
              <Button icon="step" onClick={start(launch)}>
                Debug this failure
              </Button>
            </div>
          )}
        </div>
      )}
    </li>
  );
}

/** An exercise's description, in which `backticks` mark code. */
export function Description({ text }: { text: string }) {
  const parts = text.split(/`([^`\n]+)`/);
  return <>{parts.map((part, index) => (index % 2 ? <samp key={index}>{part}</samp> : part))}</>;
}
