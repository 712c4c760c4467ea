// This folder is the static site: the same pages as a daemon's, over `BrowserBackend`, which keeps
// programs in `BrowserStore` and runs them in workers. `SiteApp` also opens links to a shared
// program or to an exercise, and service-worker.ts keeps the site for when there is no network.
import engineUrl from "@built/engine.wasm?url";
import { render } from "preact";

import "../styles/all";

import { Engine } from "../../../wasm/src/engine";
import { webWorkerStarter } from "../../../wasm/src/start-web-worker";
// The script is part of the page's own, so a new worker starts even when the server has gone.
import EngineWorker from "../../../wasm/src/web-worker?worker&inline";
import { screenLoader } from "../machine-view/terminal/load-screen";
import { router } from "../shell/router";
import { SignInPage } from "../shell/sign-in-page";
import { Button } from "../ui/button";
import { messageOf } from "../ui/format";
import { BrowserBackend } from "./browser-backend";
import { BrowserStore } from "./browser-store";
import { SiteApp } from "./site-app";

/** Compiling as it streams would need a Content-Type that many file servers do not send. */
async function compileEngine(): Promise<WebAssembly.Module> {
  if (!("WebAssembly" in window)) throw new Error("This browser has WebAssembly switched off.");
  const response = await fetch(engineUrl).catch(() => undefined);
  if (!response?.ok) throw new Error("The simulator could not be downloaded.");
  return WebAssembly.compile(await response.arrayBuffer());
}

async function start() {
  const engine = new Engine(
    compileEngine,
    webWorkerStarter(() => new EngineWorker()),
  );
  try {
    const catalogue = await engine.call("catalogue", {});
    return <SiteApp backend={new BrowserBackend(engine, new BrowserStore(), catalogue)} />;
  } catch (failure) {
    return (
      <SignInPage title="Steplab cannot start" problem={messageOf(failure)}>
        <div>
          <Button onClick={() => location.reload()}>Try again</Button>
        </div>
      </SignInPage>
    );
  }
}

/** A browser has service workers only for https and localhost, and may forbid them in a frame. */
async function keepForOffline(): Promise<void> {
  await navigator.serviceWorker.register("service-worker.js");
  const { active } = await navigator.serviceWorker.ready;
  const keepTerminal = () => screenLoader.value.Screen && active?.postMessage("optional");
  keepTerminal();
  screenLoader.subscribe(keepTerminal);
}

router.keepPathsInFragment();
const loading = document.getElementById("loading");
loading?.replaceChildren("Loading Steplab…");
void start().then((page) => {
  loading?.remove();
  render(page, document.body.appendChild(document.createElement("div")));
  // By now the files are in the browser's cache, and need not be downloaded a second time.
  keepForOffline().catch(() => undefined);
});
