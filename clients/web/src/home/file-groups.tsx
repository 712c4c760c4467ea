// Files that are opened together may be separate programs, or the parts of one.
import { askLanguageServer } from "../api/language-server";
import type { Backend } from "../api/backend";
import { hasExtension, readText, stemOf } from "../shell/files";
import { Dialog, overlays, textOf } from "../shell/overlays";

/** This is a program's own file, and those that are loaded before it. */
export interface FileGroup {
  main: File;
  others: File[];
}

export const isSymbolFile = (file: File) => hasExtension(file, ".sym");

function hasSameStem(one: File, other: File): boolean {
  return stemOf(one.name).toLowerCase() === stemOf(other.name).toLowerCase();
}

/** Makes each file a program, but gives a symbol file to the program of its name. */
export function separately(files: File[]): FileGroup[] {
  const symbols = files.filter(isSymbolFile);
  const mains = files.filter((file) => !symbols.includes(file));
  const stray = symbols.find((file) => !mains.some((main) => hasSameStem(main, file)));
  if (stray && mains.length !== 1) {
    throw new Error(`${stray.name} holds only labels. Open it together with its image.`);
  }
  return mains.map((main) => ({
    main,
    others: symbols.filter((file) => mains.length === 1 || hasSameStem(main, file)),
  }));
}

/** An image with the name of the program was made from it, and would only be overwritten. */
function together(main: File, files: File[]): FileGroup {
  const isWanted = (file: File) => isSymbolFile(file) || !hasSameStem(main, file);
  return { main, others: files.filter((file) => file !== main && isWanted(file)) };
}

export async function detectIsa(backend: Backend, path: string, text: string) {
  const answer = await askLanguageServer<{ isa: string | null }>(backend, "steplab/detectIsa", {
    path,
    text,
  });
  return answer.isa ?? undefined;
}

/** Gives the ISA that one of the files plainly is for, if that is one whose programs have parts. */
export async function findIsaWithParts(backend: Backend, files: File[]) {
  for (const file of files) {
    const isa = await detectIsa(backend, file.name, await readText(file));
    if (hasParts(backend, isa)) return isa;
  }
  return undefined;
}

/** Courses split programs into files only on machines that are large enough to have devices. */
export function hasParts({ isas }: Backend, isa: string | undefined): boolean {
  return isas.some(({ id, hasKeyboard }) => id === isa && hasKeyboard);
}

/** `open` gets no group if each file is a program of its own. */
export function askForMain(files: File[], open: (group?: FileGroup) => Promise<void>): void {
  const mains = files.filter((file) => !isSymbolFile(file));
  const likely =
    mains.find(({ name }) => /main/i.test(name)) ??
    mains.find(({ name }) => !/data|lib/i.test(name)) ??
    mains[0];
  const run = (fields: FormData) => {
    const main = mains.find(({ name }) => name === textOf(fields, "main"));
    return open(main && together(main, files));
  };
  overlays.open(
    <Dialog
      title={`Open ${files.map(({ name }) => name).join(", ")}`}
      action={{ label: "Open", run }}
    >
      <fieldset>
        <legend>Where does the program start? The other files are loaded before it.</legend>
        {mains.map((file) => (
          <label key={file.name}>
            <input
              type="radio"
              name="main"
              value={file.name}
              defaultChecked={file === likely}
              autofocus={file === likely}
            />
            <bdi>{file.name}</bdi>
          </label>
        ))}
        <label>
          <input type="radio" name="main" value="" />
          Each is a program of its own
        </label>
      </fieldset>
    </Dialog>,
  );
}
