import type { NewProgram } from "../api/backend";
import type { Exercise, Machine } from "../api/types";
import { startProgram } from "../home/program-actions";
import { baseName } from "../shell/files";
import { withErrorNotice } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { Description } from "./exercise-panel";
import { ScoreBadge } from "./score";
import { TermsLine, useTerms } from "./terms";

/** Says how a user's work on an exercise begins. */
export function starterOf({ id, name, isa, isaSource, starter }: Exercise): NewProgram {
  const path = starter ? baseName(starter.path) : undefined;
  return { name, isa, isaSource, path, source: starter?.source ?? "", exercise: id };
}

export function ExerciseCards({
  exercises,
  programs,
}: {
  exercises: Exercise[];
  programs: Machine[];
}) {
  const backend = useBackend();
  const termsFor = useTerms(exercises.length > 0);
  if (exercises.length === 0) return null;

  return (
    <section class="stack" aria-label="Exercises">
      <h2>Exercises</h2>
      <div class="cards">
        {exercises.map((exercise) => {
          const program = programs.find((machine) => machine.exercise === exercise.id);
          const { best: score, ...terms } = termsFor(exercise);
          return (
            <section key={exercise.id} class="card stack" aria-label={exercise.title}>
              <h3>{exercise.title}</h3>
              <p class="summary spacer faint">
                <Description text={exercise.description} />
              </p>
              <TermsLine {...terms} />
              <div class="row">
                <span class="spacer faint">
                  {score ? <ScoreBadge {...score} /> : formatCount(exercise.maxScore, "point")}
                </span>
                {program ? (
                  <Button onClick={() => router.go(pathTo(backend.lab, program.id))}>
                    Continue
                  </Button>
                ) : (
                  <Button
                    kind="primary"
                    onClick={withErrorNotice(() => startProgram(backend, starterOf(exercise)))}
                  >
                    Start
                  </Button>
                )}
              </div>
            </section>
          );
        })}
      </div>
    </section>
  );
}
