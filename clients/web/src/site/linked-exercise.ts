import { exerciseNameOf, loadExercise } from "../../../wasm/src/exercise";
import { ApiError, isTransient } from "../api/api";
import type { Exercise } from "../api/types";
import type { BrowserBackend } from "./browser-backend";

/** No exercise, reference or starter may be larger. */
const maxFileBytes = 4 << 20;
const timeoutMs = 10_000;

/** The address starts from the site's folder, and a folder stands for its exercise.toml. */
function exerciseUrl(address: string): URL {
  // Tools that make links escape the slashes too.
  const plain = address.includes("/") ? address : address.replace(/%(2F|3A)/gi, decodeURIComponent);
  const url = new URL(plain, location.href);
  url.hash = "";
  if (!url.pathname.endsWith(".toml"))
    url.pathname = url.pathname.replace(/\/?$/, "/exercise.toml");
  return url;
}

async function download(url: URL): Promise<Uint8Array> {
  let response, bytes;
  try {
    response = await fetch(url, { cache: "no-cache", signal: AbortSignal.timeout(timeoutMs) });
    bytes = await response.blob();
  } catch {
    const other = url.origin === location.origin ? "" : ", or does not let other sites read it";
    throw new ApiError(`cannot fetch ${url}: its server is out of reach${other}`, 0);
  }
  if (!response.ok) {
    const cause = response.status === 404 ? "there is no such file" : `status ${response.status}`;
    throw new ApiError(`cannot fetch ${url}: ${cause}`, response.status);
  }
  if (bytes.size > maxFileBytes) throw new Error(`${url} is larger than ${maxFileBytes >> 20} MiB`);
  return new Uint8Array(await bytes.arrayBuffer());
}

async function fetchAndStore({ engine, store }: BrowserBackend, url: URL): Promise<Exercise> {
  const readBeside = (name: string) =>
    download(new URL(`./${name.split("/").map(encodeURIComponent).join("/")}`, url));
  const source = { path: url.href, bytes: await download(url), readBeside };
  const { files, listing, casesDigest } = await loadExercise(engine, source, "student");
  if (listing.starter?.error)
    throw new Error(`the starter cannot be used: ${listing.starter.error}`);

  const id = url.href;
  const name = exerciseNameOf(decodeURIComponent(url.pathname.replace(/%(?![\da-f]{2})/gi, "%25")));
  const starter = listing.starter && { source: "", ...listing.starter };
  const exercise = { ...listing, id, name, title: listing.title || name, starter };
  await store.change("exercises", id, (old) => {
    const isChanged = old?.casesDigest
      ? old.casesDigest !== casesDigest
      : JSON.stringify(old?.files) !== JSON.stringify(files);
    const best = old?.best && isChanged ? { ...old.best, outdated: true } : old?.best;
    const version = isChanged ? Date.now() : old?.exercise.version;
    return { ...old, id, exercise: { ...exercise, version }, files, casesDigest, best };
  });
  return exercise;
}

/** Fetches an exercise and keeps it. With no network, the copy from an earlier visit serves. */
export async function fetchExercise(backend: BrowserBackend, address: string): Promise<Exercise> {
  const url = exerciseUrl(address);
  try {
    return await fetchAndStore(backend, url);
  } catch (failure) {
    const kept = isTransient(failure) && (await backend.store.get("exercises", url.href));
    if (!kept) throw failure;
    return kept.exercise;
  }
}
