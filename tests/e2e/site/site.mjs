// The static site in Chromium.
import { needsBrowser, openPage } from "../support/browser.mjs";
import { needsWasm, serveSite } from "../support/wasm.mjs";
import { dialog, openFile, press, region, status } from "../web/pages.mjs";

export const needsSite = { skip: needsWasm.skip || needsBrowser.skip };

/** This runs in the page, and waits until the service worker has every file. */
export const isKeptOffline = () => navigator.serviceWorker.ready.then(() => true);

/** Gives a page on the site's start page, and the server. */
export async function openSite(t, { files, ...options } = {}) {
  const site = await serveSite(t, files);
  const page = await openPage(t, site.url, options);
  await region(page, "My programs").waitFor();
  return { page, site };
}

export async function openSource(page, name, source) {
  await openFile(page, name, source);
  await status(page, "Ready");
}

/** Gives the link and the HTML that Share offers. */
export async function share(page) {
  await press(page, "Share");
  const link = await dialog(page).getByLabel("Link", { exact: true }).inputValue();
  const html = await dialog(page).getByLabel("HTML for a course page").inputValue();
  await press(page, "Close");
  return { link, html };
}

export async function programNames(page) {
  await page.getByTitle("Home").click();
  const list = region(page, "My programs");
  await list.locator(".card").waitFor();
  return (await list.getByRole("link").allTextContents()).sort();
}
