import { toBase64 } from "../../../wasm/src/base64";
import { writeStored } from "../api/storage";
import { starterOf } from "../exercises/exercise-cards";
import { createProgram, underFreeName } from "../home/program-actions";
import { readIsa } from "../isas/descriptions";
import { isOwnWork, type BrowserBackend } from "./browser-backend";
import { fetchExercise } from "./linked-exercise";
import { decodeShared } from "./share-link";

export interface SiteLink {
  kind: "share" | "exercise";
  value: string;
}

export interface OpenedLink {
  id: string;
  /** This is the reader's own edited copy of a framed program, and not what the link holds. */
  isEdited?: boolean;
}

export const isEmbedded = window.top !== window;

export function parseSiteLink(hash: string): SiteLink | undefined {
  // A link in a sentence may bring the sentence's end along.
  const [, kind, value = ""] = /^#(share|exercise)=(.*?)[.,;:!?)]*$/s.exec(hash) ?? [];
  return kind ? { kind: kind as SiteLink["kind"], value } : undefined;
}

async function readShared({ engine }: BrowserBackend, link: string) {
  const shared = await decodeShared(link);
  const { name, path, isa, source, setup, isWaiting, history, loadSources } = shared;
  const ran = history && (await engine.call("readArchive", { base64: toBase64(history) }));
  if (ran && isWaiting) ran.history.state = "waiting";
  const isaSource =
    shared.isaSource ?? (ran?.text.isa === isa ? ran.text.ownIsa?.source : undefined);
  const program = { name, path, isa, isaSource, source: source ?? ran?.text.source ?? "" };
  const text = await engine.call("readProgram", { ...program, loadSources });
  return { program: { ...text, name, history: ran?.history }, setup };
}

/**
 * A link always opens in a copy of its own, so that it can overwrite nothing. An earlier copy that
 * is still just as the link has it serves again. A frame comes back with each view of its course
 * page, so it also returns to a copy that its reader has edited, unless `isAfresh` is set.
 */
async function openShared(backend: BrowserBackend, link: string, isAfresh: boolean) {
  const [copy] = (await backend.store.list("programs"))
    .filter((program) => program.link === link && Boolean(program.isEmbedded) === isEmbedded)
    .filter((program) => !(isAfresh && isOwnWork(program)))
    .sort(
      (one, other) =>
        +isOwnWork(other) - +isOwnWork(one) || other.updated.localeCompare(one.updated),
    );
  if (copy && isOwnWork(copy)) return { id: copy.id, isEdited: isEmbedded };

  const { program, setup } = await readShared(backend, link);
  const { id } = copy
    ? await backend.store.change("programs", copy.id, (now = copy) =>
        isOwnWork(now) ? now : { ...now, history: program.history },
      )
    : await underFreeName(program.name, (name) =>
        backend.add({ ...program, name, link, isEmbedded }),
      );
  writeStored(`setup.${id}`, Object.keys(setup).length > 0 ? setup : undefined);
  return { id };
}

/** Opens the user's work on the exercise, which begins as its starter. */
async function openExercise(backend: BrowserBackend, address: string): Promise<OpenedLink> {
  const exercise = await fetchExercise(backend, address);
  const [work] = (await backend.listPrograms())
    .filter((each) => each.exercise === exercise.id)
    .sort((one, other) => other.updated.localeCompare(one.updated));
  if (!work) return { id: (await createProgram(backend, starterOf(exercise))).id };
  // The instructor may have corrected the description since the last visit.
  const { isa, isaSource } = exercise;
  if (isaSource && work.isa === isa)
    await backend.followIsa(work.id, await readIsa(backend, { path: isa, text: isaSource }));
  return { id: work.id };
}

export function openLink(
  backend: BrowserBackend,
  { kind, value }: SiteLink,
  isAfresh = false,
): Promise<OpenedLink> {
  return kind === "share" ? openShared(backend, value, isAfresh) : openExercise(backend, value);
}
