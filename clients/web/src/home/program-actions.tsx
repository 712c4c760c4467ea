import { hasStatus } from "../api/api";
import type { Backend, NewProgram } from "../api/backend";
import { writeBackup } from "../api/backups";
import { readStored, writeStored } from "../api/storage";
import type { Machine } from "../api/types";
import { base64Of, chooseFile, extensionOf, freeName, stemOf } from "../shell/files";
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
  const key = JSON.stringify([program.name, program.isa]);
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

/** Opens source in any encoding, a binary image, or an exported machine. */
export async function openProgram(backend: Backend): Promise<void> {
  const file = await chooseFile();
  const name = stemOf(file.name);
  if (extensionOf(file.name).toLowerCase() === ".steplab") {
    const { id } = await underFreeName(name, (free) => backend.importProgram(free, file));
    return router.go(pathTo(backend.lab, id));
  }

  const sourceBase64 = await base64Of(file);
  const openAs = (isa?: string) =>
    startProgram(backend, { name, isa, path: file.name, sourceBase64 });
  try {
    await openAs();
  } catch (failure) {
    if (!hasStatus(failure, 400)) throw failure;
    if (!(failure.body as { needsIsa?: boolean }).needsIsa) {
      throw new Error(`${file.name} cannot be opened: ${failure.message}.`, { cause: failure });
    }
    overlays.open(
      <Dialog
        title={`Open ${file.name}`}
        action={{ label: "Open", run: (fields) => openAs(textOf(fields, "isa")) }}
      >
        <p>Which machine is this file for?</p>
        <IsaSelect initial={readStored("isa")} />
      </Dialog>,
    );
  }
}

export function deleteProgram(backend: Backend, { id, name }: Machine, then: () => void): void {
  confirmFirst(`Delete “${name}”?`, "Its text and its history go for good.", "Delete", async () => {
    await backend.deleteProgram(id);
    writeBackup(id);
    for (const kind of ["breakpoints", "setup"]) writeStored(`${kind}.${id}`, undefined);
    then();
  });
}

/** This is the `isa` field of a form. */
export function IsaSelect({ initial }: { initial?: string }) {
  const { isas } = useBackend();
  return (
    <label class="labelled">
      Machine
      <select class="field" name="isa">
        {isas.map(({ id, title }) => (
          <option key={id} value={id} selected={id === initial}>
            {title} ({id})
          </option>
        ))}
      </select>
    </label>
  );
}
