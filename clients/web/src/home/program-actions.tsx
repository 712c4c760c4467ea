import { hasStatus, type Api } from "../api/api";
import { writeBackup } from "../api/backups";
import { readStored, writeStored } from "../api/storage";
import type { Machine } from "../api/types";
import { base64Of, chooseFile, extensionOf, freeName, stemOf } from "../shell/files";
import { confirmFirst, Dialog, overlays, textOf } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { useUser } from "../shell/user";

type NewProgram = { name: string; path?: string; isa?: string } & (
  { source: string } | { sourceBase64: string }
);

/** Makes the request under the first name that the caller does not use yet. */
async function underFreeName(name: string, request: (name: string) => Promise<Machine>) {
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

/** Creates the program as a draft, since it is worth keeping whether or not it assembles. */
export function createProgram(api: Api, program: NewProgram): Promise<Machine> {
  const key = JSON.stringify([program.name, program.isa]);
  const created =
    creating.get(key) ??
    underFreeName(program.name, (name) =>
      api.send<Machine>("POST", "/machines", { ...program, name, draft: true }),
    ).finally(() => creating.delete(key));
  creating.set(key, created);
  return created;
}

export async function startProgram(api: Api, program: NewProgram): Promise<void> {
  const { id } = await createProgram(api, program);
  overlays.close();
  router.go(pathTo(api.lab, id));
}

export function NewProgramDialog() {
  const { api } = useUser();
  const create = (fields: FormData) => {
    const [name, isa] = [textOf(fields, "name"), textOf(fields, "isa")];
    writeStored("isa", isa);
    return startProgram(api, { name, isa, source: "" });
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
export async function openProgram(api: Api): Promise<void> {
  const file = await chooseFile();
  const name = stemOf(file.name);
  if (extensionOf(file.name).toLowerCase() === ".steplab") {
    const { id } = await underFreeName(name, (free) =>
      api.send<Machine>("POST", `/machines/import?name=${encodeURIComponent(free)}`, file),
    );
    return router.go(pathTo(api.lab, id));
  }

  const sourceBase64 = await base64Of(file);
  const openAs = (isa?: string) => startProgram(api, { name, isa, path: file.name, sourceBase64 });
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

export function deleteProgram(api: Api, { id, name }: Machine, then: () => void): void {
  confirmFirst(`Delete “${name}”?`, "Its text and its history go for good.", "Delete", async () => {
    await api.send("DELETE", `/machines/${id}`);
    writeBackup(id);
    for (const kind of ["breakpoints", "setup"]) writeStored(`${kind}.${id}`, undefined);
    then();
  });
}

/** This is the `isa` field of a form. */
export function IsaSelect({ initial }: { initial?: string }) {
  const { isas } = useUser();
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
