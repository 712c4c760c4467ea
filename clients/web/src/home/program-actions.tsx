import { hasStatus } from "../api/api";
import type { Backend, NewProgram } from "../api/backend";
import { writeBackup } from "../api/backups";
import { readStored, writeStored } from "../api/storage";
import type { Machine } from "../api/types";
import { IsaSelect } from "../isas/isa-select";
import { freeName } from "../shell/files";
import { confirmFirst, Dialog, overlays, textOf } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { useBackend } from "../shell/user";

/** Makes the request under the first name that the caller does not use yet. */
export async function underFreeName(name: string, request: (name: string) => Promise<Machine>) {
  for (const taken: string[] = []; ;) {
    const candidate = freeName(name, taken);
    try {
      return await request(candidate);
    } catch (failure) {
      if (!hasStatus(failure, 409)) throw failure;
      taken.push(candidate);
    }
  }
}

/** The second click of a double click finds the first one's request here, and shares its program. */
const creating = new Map<string, Promise<Machine>>();

export function createProgram(backend: Backend, program: NewProgram): Promise<Machine> {
  const key = JSON.stringify(program);
  const created =
    creating.get(key) ??
    underFreeName(program.name, (name) => backend.createProgram({ ...program, name })).finally(() =>
      creating.delete(key),
    );
  creating.set(key, created);
  return created;
}

export async function startProgram(backend: Backend, program: NewProgram): Promise<void> {
  const { id } = await createProgram(backend, program);
  overlays.close();
  router.go(pathTo(backend.lab, id));
}

export function NewProgramDialog() {
  const backend = useBackend();
  const create = (fields: FormData) => {
    const [name, isa] = [textOf(fields, "name"), textOf(fields, "isa")];
    writeStored("isa", isa);
    return startProgram(backend, { name, isa, source: "" });
  };
  return (
    <Dialog title="New program" action={{ label: "Create", run: create }}>
      <label class="labelled">
        Name
        <input class="field" name="name" required autocomplete="off" />
      </label>
      <IsaSelect initial={readStored("isa")} />
    </Dialog>
  );
}

/** Deletes a program, and all that this browser has kept about it. */
export async function discardProgram(backend: Backend, id: string): Promise<void> {
  await backend.deleteProgram(id);
  writeBackup(id);
  for (const kind of ["breakpoints", "otherBreakpoints", "setup", "seenNotes"])
    writeStored(`${kind}.${id}`, undefined);
}

export function deleteProgram(backend: Backend, machine: Machine, then: () => void): void {
  const { id, name, owner } = machine;
  const run = () => discardProgram(backend, id).then(then);
  if (backend.owns(machine))
    return confirmFirst(
      `Delete “${name}”?`,
      "Its text and its history go for good.",
      "Delete",
      run,
    );
  confirmFirst(
    `Delete ${owner}’s program “${name}”?`,
    `This is not your program. ${owner} loses its text, its history and its notes for good.`,
    "Delete their program",
    run,
  );
}
