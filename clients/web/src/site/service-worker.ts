// Keeps the site's own files for when there is no network. It leaves every other request alone,
// since a course's pages may share the folder.

/** The build fills this in. A page fetches the `optional` files only for some machines. */
declare const SITE: { files: string[]; optional: string[]; version: string };

// TypeScript's declarations for a page and for a service worker cannot be used together.
interface WorkerEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}
const worker = self as unknown as {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

/** A network that is this slow to give the page counts as none. */
const patienceMs = 3000;

const { scope } = worker.registration;
/** One host may serve several copies of the site, each from a folder of its own. */
const cachePrefix = `steplab ${scope} `;
const cacheName = cachePrefix + SITE.version;
const urlOf = (file: string) => new URL(file, scope).href;
const urls = [...SITE.files, ...SITE.optional].map(urlOf);
const pageUrl = urlOf("index.html");

/** Puts those of the files in the cache that it does not have yet. */
async function keepFiles(files: string[]): Promise<void> {
  const cache = await caches.open(cacheName);
  const keep = async (url: string) => {
    if (await cache.match(url)) return;
    // An asset's name holds a hash of its bytes, so the browser's copy is right however old it is.
    const response = await fetch(url, { cache: url === pageUrl ? "no-cache" : "force-cache" });
    if (!response.ok) throw new Error(`${url} answered with status ${response.status}`);
    // Some hosts redirect index.html to its folder, and a browser refuses such a page from a cache.
    const headers = { "Content-Type": response.headers.get("Content-Type") ?? "" };
    await cache.put(url, new Response(await response.blob(), { headers }));
  };
  await Promise.all(files.map(urlOf).map(keep));
}

/** This may fail with no network, and is tried again on each visit. */
const keepOptionalFiles = () => keepFiles(SITE.optional).catch(() => undefined);

async function install(): Promise<void> {
  // Only a first visit is spared the optional files, since an upgrade must lose none.
  const isUpgrade = (await caches.keys()).some((name) => name.startsWith(cachePrefix));
  await keepFiles(isUpgrade ? [...SITE.files, ...SITE.optional] : SITE.files);
  // A page that is open has loaded all the files that it cannot do without.
  await worker.skipWaiting();
}

async function activate(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name.startsWith(cachePrefix) && name !== cacheName) await caches.delete(name);
  }
  await worker.clients.claim();
}

/** The network goes first, so that a visitor gets a new version as soon as there is one. */
async function servePage(request: Request): Promise<Response> {
  const kept = await caches.match(pageUrl, { cacheName });
  if (!kept) return fetch(request);
  const tooLate = new Promise<undefined>((resolve) => setTimeout(resolve, patienceMs));
  const fetched = fetch(request, { cache: "no-cache" }).catch(() => undefined);
  const fresh = await Promise.race([fetched, tooLate]);
  return fresh && fresh.status < 500 ? fresh : kept;
}

async function serveAsset(request: Request): Promise<Response> {
  return (await caches.match(request.url, { cacheName })) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const url = event.request.url.replace(/[?#].*/s, "");
  if (url === scope || url === pageUrl) {
    event.respondWith(servePage(event.request));
    event.waitUntil(keepOptionalFiles());
  } else if (urls.includes(url)) {
    event.respondWith(serveAsset(event.request));
  }
});
// A page sends a message once it has used an optional file.
worker.addEventListener("message", (event) => event.waitUntil(keepOptionalFiles()));

export {};
