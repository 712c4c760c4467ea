import type { Api } from "../api/api";
import type { Backend } from "../api/backend";
import { readBackup } from "../api/backups";
import { writeStored } from "../api/storage";
import type { Exercise, Machine, Mistake, Presentation } from "../api/types";
import { setupOf } from "../exercises/exercise-panel";
import { createProgram, discardProgram } from "../home/program-actions";
import { baseName } from "../shell/files";
import { confirmFirst } from "../shell/overlays";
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

/** Says what would be lost with this copy, unless that is nothing. */
function lossOf({ id, revision, notes }: Machine, shown: Presentation | null): string | undefined {
  const losses = [
    shown?.machine === id && shown.state !== "declined" && "Its presentation will end.",
    (revision > 0 || readBackup(id)) && "Your edits to it will be lost.",
    notes && "Its notes will be lost.",
  ];
  return losses.filter(Boolean).join(" ") || undefined;
}

/**
 * Opens a member's latest check, on the input that it fails at, as a program of the caller's own. So
 * the student's machine never sees a hidden case. Each exercise has one such program at a time.
 */
export async function openMistake(api: Api, backend: Backend, exercise: Exercise, member: string) {
  const { id, isa, isaSource } = exercise;
  const [mistake, programs, shown] = await Promise.all([
    api.get<Mistake>(`/exercises/${id}/mistakes/${member}`),
    backend.listPrograms(),
    api.get<Presentation | null>("/presentation"),
  ]);
  const name = `${[...exercise.name].slice(0, maxStemLength).join("")} (mistake)`;
  const old = programs.find((each) => each.workOf && each.exercise === id && each.name === name);

  const open = async () => {
    // The old one is not reused, because its author's consent does not cover the next student's work.
    if (old) await discardProgram(backend, old.id);
    const { source, launch } = mistake;
    const path = baseName(mistake.path) || undefined;
    const program = await createProgram(backend, {
      ...{ name, isa, isaSource, path, source },
      exercise: id,
      workOf: member,
    });
    writeStored(`setup.${program.id}`, launch && setupOf(launch));
    opened = { machine: program.id, mistake };
    router.go(pathTo(api.lab, program.id));
  };

  const loss = old && lossOf(old, shown);
  if (!loss) return open();
  const warning = `${loss} To keep it, rename it first. It is under My programs.`;
  confirmFirst(`Replace “${name}”?`, warning, "Replace it", open);
}
