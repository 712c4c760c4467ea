import { useState } from "preact/hooks";

import type { CaseResult, Exercise, Setup } from "../api/types";
import type { Cause } from "../protocol/questions";
import { withErrorNotice, overlays } from "../shell/overlays";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { Icon } from "../ui/icon";
import { ProgressBar } from "../ui/progress-bar";
import { ScoreBadge } from "./score";
import { TermsLine } from "./terms";
import type { Check } from "./use-check";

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
  /** This is given while another panel is open. The exercise is then folded, to leave room. */
  closeOtherPanel?: () => void;
}

export function ExercisePanel(props: Props) {
  const { exercise, check, uncheckedFiles, closeOtherPanel } = props;
  const { report, isBusy, progress, isSuperseded, terms } = check;
  const { lab } = useBackend();
  // Folding hides one report; the next one shows again.
  const [folded, setFolded] = useState<{ time?: string }>();
  const isOpen = !closeOtherPanel && (!folded || folded.time !== report?.time);
  const toggle = () => {
    closeOtherPanel?.();
    setFolded(isOpen ? { time: report?.time } : undefined);
  };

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
          onClick={toggle}
        />
      </header>
      {isOpen && (
        <div class="exercise-body" tabIndex={0}>
          {lab && <TermsLine {...terms} />}
          {isSuperseded && (
            <p class="remark">
              The exercise’s cases have changed since your last check.{" "}
              {lab && terms.best
                ? "It is being graded again, and its new report will appear here."
                : "Press Check to see how your program does now."}
            </p>
          )}
          {check.isRegraded && (
            <p class="remark">The exercise’s cases have changed, so this check was graded again.</p>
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
          {exercise.rules && <Rules {...exercise.rules} />}
        </div>
      )}
    </section>
  );
}

function Rules({ maxCells, require, forbid, keep }: NonNullable<Exercise["rules"]>) {
  const rule = (words: string, names?: string[]) =>
    names?.length ? (
      <li>
        {words} <samp>{names.join(", ")}</samp>.
      </li>
    ) : null;
  return (
    <ul class="rules" aria-label="Rules">
      {maxCells !== undefined && (
        <li>Your program may take at most {formatCount(maxCells, "cell")}.</li>
      )}
      {rule("Your program must use", require)}
      {rule("Your program may not use", forbid)}
      {rule("Your program may not write to", keep)}
    </ul>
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
