import { useEffect, useState } from "preact/hooks";

import { useFileDrop } from "../home/file-drop";
import { Programs } from "../home/programs";
import { IsaList } from "../isas/isa-list";
import { OverlayLayer, overlays, withErrorNotice } from "../shell/overlays";
import { Link, pathTo, router, useTitle } from "../shell/router";
import { SignInPage } from "../shell/sign-in-page";
import { TopBar } from "../shell/top-bar";
import { BackendContext } from "../shell/user";
import { Button } from "../ui/button";
import { messageOf } from "../ui/format";
import { useStore } from "../ui/store";
import type { RunControl } from "../workspace/run-control";
import type { Workspace } from "../workspace/workspace";
import { WorkspacePage } from "../workspace/workspace-page";
import type { BrowserBackend } from "./browser-backend";
import { isEmbedded, openLink, parseSiteLink, type OpenedLink, type SiteLink } from "./open-link";
import { share } from "./share-dialog";

interface Props {
  backend: BrowserBackend;
}

export function SiteApp({ backend }: Props) {
  const route = useStore(router);
  useStore(backend.store);
  useFileDrop(backend);
  useEffect(() => {
    overlays.close();
    // Other notices leave by themselves, and may tell what has led to this page.
    if (overlays.value.notice?.isProblem) overlays.dismiss();
  }, [location.hash]);
  useEffect(() => {
    addEventListener("beforeunload", (event) => {
      if (backend.store.hasUnsavedWork) event.preventDefault();
    });
  }, []);

  const link = parseSiteLink(location.hash);
  return (
    <BackendContext.Provider value={backend}>
      {link ? (
        <LinkPage key={location.hash} backend={backend} link={link} />
      ) : route.machine ? (
        <ProgramPage backend={backend} id={route.machine} />
      ) : (
        <SiteHome backend={backend} />
      )}
      <OverlayLayer />
    </BackendContext.Provider>
  );
}

function SiteHome({ backend }: Props) {
  useTitle(undefined);
  return (
    <>
      <TopBar />
      <StorageBanner backend={backend} />
      <main class="page">
        <h1>Write a program, and watch it run</h1>
        <Programs />
        <IsaList />
        <p class="faint">
          Steplab runs in this browser, and your programs stay in it. Clearing the browser’s data
          deletes them, so save a copy of what matters with File, “Save to my computer”.
        </p>
      </main>
    </>
  );
}

function StorageBanner({ backend }: Props) {
  const { problem } = backend.store.value;
  if (!problem) return null;
  return (
    <p class="strip bad" role="alert">
      <span>
        <strong>This browser cannot keep your programs.</strong>{" "}
        {problem === "full" ? "Its storage is full." : "It does not let this page store anything."}{" "}
        Before you close the page, use File, “Save to my computer”.
      </span>
    </p>
  );
}

function ProgramPage({ backend, id, startAfresh }: Props & { id: string; startAfresh?(): void }) {
  const actions = (workspace: Workspace, control: RunControl) => (
    <Button icon="link" onClick={withErrorNotice(() => share(workspace, control))}>
      Share
    </Button>
  );
  const banners = (
    <>
      <StorageBanner backend={backend} />
      {startAfresh && (
        <p class="strip">
          <span>This is the copy that you have edited.</span>
          <Button kind="quiet" onClick={startAfresh}>
            Open the original
          </Button>
        </p>
      )}
    </>
  );
  return (
    <WorkspacePage
      key={id}
      id={id}
      useAdditions={(workspace, control) => ({ actions: actions(workspace, control), banners })}
    />
  );
}

function LinkPage({ backend, link }: Props & { link: SiteLink }) {
  const [outcome, setOutcome] = useState<OpenedLink | { problem: string }>();
  const [isAfresh, setAfresh] = useState(false);
  useEffect(() => {
    let isCurrent = true;
    openLink(backend, link, isAfresh).then(
      (opened) => {
        if (!isCurrent) return;
        // A reload needs the link in a frame, with no storage, and to fetch an exercise anew.
        if (link.kind === "exercise" || isEmbedded || backend.isForgetful) setOutcome(opened);
        else router.replace(pathTo(undefined, opened.id));
      },
      (failure) => setOutcome({ problem: messageOf(failure) }),
    );
    return () => void (isCurrent = false);
  }, [isAfresh]);

  if (!outcome) return <p class="empty">Opening the link…</p>;
  if ("id" in outcome) {
    const startAfresh = outcome.isEdited ? () => setAfresh(true) : undefined;
    return <ProgramPage backend={backend} id={outcome.id} startAfresh={startAfresh} />;
  }
  return (
    <SignInPage title="This link cannot be opened">
      <pre class="problem" role="alert">
        {outcome.problem}
      </pre>
      <Link to={pathTo(undefined)}>Go to the start</Link>
    </SignInPage>
  );
}
