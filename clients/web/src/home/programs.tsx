import type { ComponentType } from "preact";

import type { Machine } from "../api/types";
import { ExerciseCards } from "../exercises/exercise-cards";
import { NoteCount } from "../notes/note-count";
import { Menu } from "../shell/menu";
import { withErrorNotice, overlays } from "../shell/overlays";
import { Link, pathTo } from "../shell/router";
import { useLoaded } from "../shell/use-loaded";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { Ago } from "../ui/time";
import { Examples } from "./examples";
import { StateBadge } from "./machine-state";
import { chooseAndOpen } from "./open-files";
import { deleteProgram, NewProgramDialog } from "./program-actions";

interface Props {
  /** This comes first, and is given the user's programs with the latest first. */
  Above?: ComponentType<{ programs: Machine[] }>;
}

/** Lists all that the user can work on: exercises, their own programs and the examples. */
export function Programs({ Above }: Props) {
  const backend = useBackend();
  const { value, problem, reload } = useLoaded(() => backend.listPrograms(), ["machines"]);
  const exercises = useLoaded(() => backend.listExercises(), ["exercises"]);
  // The lists would push the examples away from under a click.
  if (!(value || problem) || !(exercises.value || exercises.problem)) return null;
  const mine = [...(value ?? [])].sort((one, other) => other.updated.localeCompare(one.updated));
  // A copy of a student's check is tied to its exercise, but it is not the staff's work on that.
  const ownWork = mine.filter(({ workOf }) => !workOf);

  return (
    <>
      {problem && (
        <p class="strip warn" role="alert">
          {problem}
        </p>
      )}
      {value && Above && <Above programs={mine} />}
      {value && <ExerciseCards exercises={exercises.value ?? []} programs={ownWork} />}
      <section class="stack" aria-label="My programs">
        <div class="row wrap">
          <h2 class="section-title">My programs</h2>
          <Button
            icon="open"
            hint="Source, an image, an exported machine, or a machine’s description"
            onClick={withErrorNotice(() => chooseAndOpen(backend))}
          >
            Open a file
          </Button>
          <Button kind="primary" icon="plus" onClick={() => overlays.open(<NewProgramDialog />)}>
            New program
          </Button>
        </div>
        {value && mine.length === 0 && (
          <p class="card empty">Nothing here yet. Start a new program, or try an example below.</p>
        )}
        {mine.length > 0 && (
          <ul class="card list">
            {mine.map((machine) => (
              <li key={machine.id}>
                <Link to={pathTo(backend.lab, machine.id)} class="spacer strong">
                  <bdi>{machine.name}</bdi>
                </Link>
                <NoteCount machine={machine} />
                <span class="faint optional">
                  {machine.isa} · <Ago time={machine.updated} />
                </span>
                <span class="state-column">
                  <StateBadge machine={machine} />
                </span>
                <Menu
                  label={`Actions for ${machine.name}`}
                  items={[
                    {
                      label: "Delete…",
                      isDangerous: true,
                      run: () => deleteProgram(backend, machine, reload),
                    },
                  ]}
                />
              </li>
            ))}
          </ul>
        )}
      </section>
      <section class="stack" aria-label="Examples">
        <h2>Start from an example</h2>
        <Examples />
      </section>
    </>
  );
}
