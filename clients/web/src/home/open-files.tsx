import { hasStatus } from "../api/api";
import { isaChoiceOf, type Backend, type IsaChoice } from "../api/backend";
import { readStored, writeStored } from "../api/storage";
import type { Isa, Machine, OwnIsa } from "../api/types";
import { addIsas, compareIsa, DescriptionError, showMistake } from "../isas/add-isas";
import { mainDescription, sortFiles, type Description } from "../isas/descriptions";
import { IsaSelect } from "../isas/isa-select";
import { base64Of, chooseFiles, hasExtension, stemOf } from "../shell/files";
import { Dialog, overlays, textOf, withErrorNotice } from "../shell/overlays";
import { pathTo, router } from "../shell/router";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { loadSourceOf } from "../workspace/loaded-files";
import {
  askForMain,
  detectIsa,
  findIsaWithParts,
  hasParts,
  isSymbolFile,
  separately,
  type FileGroup,
} from "./file-groups";
import { underFreeName } from "./program-actions";

/** It gives no ISA for a file that must tell its own. */
type ChooseIsa = (program: File) => IsaChoice;

const isExport = (file: File) => hasExtension(file, ".steplab");

/** Many machines' assemblers write bare words under this extension, which tell no ISA. */
const isObjectFile = (file: File) => hasExtension(file, ".obj");

export async function chooseAndOpen(backend: Backend, accept?: string, replaced?: OwnIsa) {
  await openFiles(backend, await chooseFiles(accept), replaced);
}

/** Opens source in any encoding, binary images, exported machines, and descriptions of ISAs. */
export async function openFiles(backend: Backend, files: File[], replaced?: OwnIsa): Promise<void> {
  // A warning about an earlier attempt would seem to be about these files.
  overlays.dismiss();
  const { programs, descriptions } = await sortFiles(files);
  if (programs.length + descriptions.length === 0) {
    throw new Error("This is an exercise, and neither a program nor a machine’s description.");
  }
  if (programs.length === 0 && !backend.canChangeIsas) {
    throw new Error("Only staff can add a machine. Open its description together with a program.");
  }
  try {
    const { isa, choice, warning } = await takeDescriptions(backend, descriptions, replaced);
    await openPrograms(backend, programs, (program) =>
      isa && isFor(backend, program, isa) ? choice : {},
    );
    if (warning) overlays.notify(warning, true);
  } catch (failure) {
    if (!(failure instanceof DescriptionError)) throw failure;
    const others = files.filter(({ name }) => name !== failure.fileName);
    showMistake(failure, (again) => openFiles(backend, withNewer(others, again), replaced));
  }
}

function withNewer(files: File[], newer: File[]): File[] {
  return [...files.filter((file) => !newer.some(({ name }) => name === file.name)), ...newer];
}

/** A program that comes with a description is for it, unless it plainly is another ISA's. */
function isFor(backend: Backend, program: File, isa: Isa): boolean {
  const claims = ({ extensions }: Isa) => extensions.some((each) => hasExtension(program, each));
  return claims(isa) || !backend.isas.some(claims);
}

/** Returns the ISA that the descriptions give to programs, and how a new program chooses it. */
async function takeDescriptions(
  backend: Backend,
  all: Description[],
  replaced?: OwnIsa,
): Promise<{ isa?: OwnIsa; choice: IsaChoice; warning?: string }> {
  if (all.length === 0) return { choice: {} };
  const main = mainDescription(all);
  if (backend.canChangeIsas) {
    const isas = await addIsas(backend, all, replaced);
    const isa = main && isas.get(main);
    return { isa, choice: { isa: isa?.id } };
  }

  // A student's description belongs to their programs alone.
  if (!main) throw new Error("These files describe several machines. Open one with its programs.");
  const files = all.map(({ file }) => file);
  const { isa, listed, differs } = await compareIsa(backend, main.file, files);
  if (!listed) return { isa, choice: isaChoiceOf({ isa: isa.id, ownIsa: isa }) };
  const warning =
    `${main.file.name} differs from the lab’s machine “${listed.id}”, and programs here use the ` +
    "lab’s. To use your file instead, give it an id of its own and open the files again.";
  return { isa, choice: { isa: listed.id }, warning: differs ? warning : undefined };
}

/** Asks what the files do not tell: the ISA of an image, and whether they are one program. */
async function openPrograms(
  backend: Backend,
  files: File[],
  choose: ChooseIsa,
  earlier: Machine[] = [],
): Promise<void> {
  const programs = files.filter((file) => !isSymbolFile(file) && !isExport(file));
  const chosen = programs[0] && choose(programs[0]).isa;
  const isSeveral = programs.length > 1 && !files.some(isExport);
  const isa = chosen ?? (isSeveral ? await findIsaWithParts(backend, programs) : undefined);
  const openEach = () => openGroups(backend, separately(files), choose, earlier);
  if (!isSeveral || !hasParts(backend, isa)) return openEach();
  askForMain(files, (group) =>
    group ? openGroups(backend, [group], () => ({ isa }), earlier) : openEach(),
  );
}

/** Shows the first program, once each has an ISA. */
async function openGroups(
  backend: Backend,
  groups: FileGroup[],
  choose: ChooseIsa,
  earlier: Machine[],
) {
  const opened = [...earlier];
  const unclear: File[] = [];
  for (const group of groups) {
    const program = await openProgram(backend, group, choose(group.main));
    if (program) opened.push(program);
    else unclear.push(group.main, ...group.others);
  }
  if (unclear.length > 0) return askForIsa(backend, unclear, opened);
  overlays.close();
  if (opened[0]) router.go(pathTo(backend.lab, opened[0].id));
  if (opened.length > 1)
    overlays.notify(`Opened ${formatCount(opened.length, "program")}. The start page lists them.`);
}

/** Gives nothing for a file that does not tell its ISA. */
async function openProgram(backend: Backend, { main: file, others }: FileGroup, choice: IsaChoice) {
  const stem = stemOf(file.name);
  if (isExport(file)) return underFreeName(stem, (name) => backend.importProgram(name, file));
  if (isObjectFile(file) && !choice.isa) return undefined;

  const loadSources = others.length > 0 ? await Promise.all(others.map(loadSourceOf)) : undefined;
  const program = { ...choice, path: file.name, sourceBase64: await base64Of(file), loadSources };
  try {
    return await underFreeName(stem, (name) => backend.createProgram({ ...program, name }));
  } catch (failure) {
    if (!hasStatus(failure, 400)) throw failure;
    if ((failure.body as { needsIsa?: boolean }).needsIsa) return undefined;
    throw new Error(`${file.name} cannot be opened: ${failure.message}.`, { cause: failure });
  }
}

/** Only some ISAs have symbol files. Else the last choice comes first, and then the file's owner. */
async function likelyIsa(backend: Backend, files: File[]): Promise<string | undefined> {
  const last = readStored<string>("isa");
  if (files.some(isSymbolFile) && !hasParts(backend, last))
    return backend.isas.find(({ id }) => hasParts(backend, id))?.id;
  const image = files.find(isObjectFile);
  // Without any text, the extension alone decides.
  return last ?? (image && detectIsa(backend, image.name, ""));
}

async function askForIsa(backend: Backend, files: File[], opened: Machine[]): Promise<void> {
  const likely = await likelyIsa(backend, files);
  const run = (fields: FormData) => {
    const isa = textOf(fields, "isa");
    writeStored("isa", isa);
    return openPrograms(backend, files, () => ({ isa }), opened);
  };
  const describe = withErrorNotice(async () =>
    openFiles(backend, withNewer(files, await chooseFiles(".toml"))),
  );
  overlays.open(
    <Dialog
      title={`Open ${files.map(({ name }) => name).join(", ")}`}
      action={{ label: "Open", run }}
    >
      <p>Which machine {files.length > 1 ? "are these files" : "is this file"} for?</p>
      <IsaSelect initial={likely} />
      <p class="row wrap">
        <span class="faint">Is it not in the list?</span>
        <Button onClick={describe}>Choose its description</Button>
      </p>
    </Dialog>,
  );
}
