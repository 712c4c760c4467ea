import type { Exercise, Machine, Scores } from "../api/types";
import { usePolling } from "../api/use-polling";
import { startProgram } from "../home/program-actions";
import { baseName } from "../shell/files";
import { withErrorNotice } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { Description } from "./exercise-panel";
import { ScoreBadge } from "./score";

const pollMs = 10_000;

/** Shows the lab's exercises. A member's work on one is their program of the same name. */
export function ExerciseCards({ programs }: { programs: Machine[] }) {
  const { api, me } = useUser();
  const { value: exercises = [] } = usePolling<Exercise[]>(api, "/exercises", pollMs);
  const { value: table } = usePolling<Scores>(api, "/scores");
  const scores = table?.members.find(({ id }) => id === me.id)?.scores;
  if (exercises.length === 0) return null;

  const start = ({ name, isa, starter }: Exercise) =>
    startProgram(api, {
      name,
      isa,
      path: starter ? baseName(starter.path) : undefined,
      source: starter?.source ?? "",
    });

  return (
    <section class="stack" aria-label="Exercises">
      <h2>Exercises</h2>
      <div class="cards">
        {exercises.map((exercise) => {
          const program = programs.find(({ name }) => name === exercise.name);
          const score = scores?.[exercise.id];
          return (
            <section key={exercise.id} class="card stack" aria-label={exercise.title}>
              <h3>{exercise.title}</h3>
              <p class="summary spacer faint">
                <Description text={exercise.description} />
              </p>
              <div class="row">
                <span class="spacer faint">
                  {score ? <ScoreBadge {...score} /> : formatCount(exercise.maxScore, "point")}
                </span>
                {program ? (
                  <Button onClick={() => router.go(pathTo(api.lab, program.id))}>Continue</Button>
                ) : (
                  <Button kind="primary" onClick={withErrorNotice(() => start(exercise))}>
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
