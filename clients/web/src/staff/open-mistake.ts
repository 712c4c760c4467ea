import type { Api } from "../api/api";
import type { Backend } from "../api/backend";
import { writeStored } from "../api/storage";
import type { Exercise, Mistake } from "../api/types";
import { setupOf } from "../exercises/exercise-panel";
import { createProgram, discardProgram } from "../home/program-actions";
import { baseName } from "../shell/files";
import { pathTo, router } from "../shell/router";

/** The rest of a program's name is for the ending below. */
const maxStemLength = 40;

/** The page of the machine that is being opened takes this, so that it shows the cause only once. */
let opened: { machine: string; mistake: Mistake } | undefined;

export function takeOpenedMistake(machine: string): Mistake | undefined {
  const mistake = opened?.machine === machine ? opened.mistake : undefined;
  opened = undefined;
  return mistake;
}

/**
 * Opens a member's latest check, on the input that it fails at, as a program of the caller's own. So
 * the student's machine never sees a hidden case. Each exercise has one such program at a time.
 */
export async function openMistake(api: Api, backend: Backend, exercise: Exercise, member: string) {
  const { id, isa, isaSource } = exercise;
  const [mistake, programs] = await Promise.all([
    api.get<Mistake>(`/exercises/${id}/mistakes/${member}`),
    backend.listPrograms(),
  ]);
  const name = `${[...exercise.name].slice(0, maxStemLength).join("")} (mistake)`;
  // The old one is not reused: if it were on show, the class would see the next student's work.
  const old = programs.find((machine) => machine.exercise === id && machine.name === name);
  if (old) await discardProgram(backend, old.id);

  const { source, launch } = mistake;
  const path = baseName(mistake.path) || undefined;
  const program = await createProgram(backend, {
    name,
    isa,
    isaSource,
    path,
    source,
    exercise: id,
    workOf: member,
  });
  writeStored(`setup.${program.id}`, launch && setupOf(launch));
  opened = { machine: program.id, mistake };
  router.go(pathTo(api.lab, program.id));
}
