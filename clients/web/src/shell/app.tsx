// This folder holds what every page has: routes, sign-in, the top bar and dialogs. `App` reads the
// route, calls `authenticate`, and renders a sign-in page or one of the pages of a member.
import { useEffect, useState } from "preact/hooks";

import { accounts } from "../api/accounts";
import { isTransient } from "../api/api";
import { retryDelay, sleep } from "../api/retry";
import { ownerKey } from "../api/backups";
import type { Me } from "../api/types";
import { useFileDrop } from "../home/file-drop";
import { HomePage } from "../home/home-page";
import { FollowPage } from "../lab/follow-page";
import { LabStateProvider } from "../lab/lab-state";
import { PageNotices } from "../lab/page-notices";
import { useLabAdditions } from "../lab/workspace-additions";
import { StaffPage } from "../staff/staff-page";
import { messageOf } from "../ui/format";
import { useStore } from "../ui/store";
import { WorkspacePage } from "../workspace/workspace-page";
import { OverlayLayer, overlays } from "./overlays";
import { router, type Route } from "./router";
import { authenticate, type AuthResult, type SignedIn } from "./sign-in";
import {
  ConfirmAccount,
  SignInPage,
  JoinForm,
  ShutOut,
  SignedOut,
  LinkForm,
  SwitchAccount,
} from "./sign-in-page";
import { newLink } from "./sign-out";
import { useLoaded } from "./use-loaded";
import { BackendContext, NoticesContext, UserContext, useUser } from "./user";

export function App() {
  const route = useStore(router);
  useEffect(() => overlays.close(), [route.lab, route.machine, route.isFollowing, route.mistakes]);
  const { link } = useStore(newLink);
  if (link) return <SignedOut link={link} done={() => newLink.show(undefined)} />;
  return <AuthGuard key={route.lab} route={route} />;
}

function AuthGuard({ route }: { route: Route }) {
  const [outcome, setOutcome] = useState<AuthResult | { kind: "failed"; reason: string }>();
  useStore(accounts);
  const token = (accounts.find(route.lab) ?? accounts.find(undefined))?.token;
  // Someone has signed out or in, here or in another tab, since this page identified its user.
  const isOutdated = outcome?.kind === "signedIn" && outcome.api.token !== token;
  const hasLeft = isOutdated || (outcome?.kind === "confirm" && !accounts.find(route.lab));

  useEffect(() => {
    if (!hasLeft) return;
    overlays.close();
    router.recheck();
  }, [hasLeft]);

  useEffect(() => {
    const hasSecret = Boolean(route.token ?? route.joinCode);
    if (outcome?.kind === "signedIn" && !hasSecret && !isOutdated) return;
    let isCurrent = true;
    const tryAuthenticate = async (failures: number): Promise<void> => {
      try {
        const result = await authenticate(route);
        if (!isCurrent) return;
        setOutcome(result);
        if (result.kind === "signedIn" && hasSecret) router.dropSecrets();
      } catch (failure) {
        if (!isCurrent) return;
        setOutcome({ kind: "failed", reason: messageOf(failure) });
        if (isTransient(failure))
          await sleep(retryDelay(failures)).then(() => tryAuthenticate(failures + 1));
      }
    };
    void tryAuthenticate(0);
    return () => void (isCurrent = false);
  }, [route]);

  if (hasLeft) return null;
  switch (outcome?.kind) {
    case undefined:
      return null;
    case "failed":
      return <SignInPage title="This page cannot be opened" problem={outcome.reason} />;
    case "join":
      return <JoinForm {...outcome} />;
    case "switch":
      return <SwitchAccount {...outcome} />;
    case "confirm":
      return <ConfirmAccount {...outcome} />;
    case "anonymous":
      return <LinkForm {...outcome} />;
    case "signedIn":
      return (
        <BackendContext.Provider value={outcome.backend}>
          <SignedInPage key={outcome.api.token} {...outcome} route={route} />
        </BackendContext.Provider>
      );
  }
}

function SignedInPage({ api, me, changes, backend, route }: SignedIn & { route: Route }) {
  useFileDrop(backend);
  useEffect(() => changes.start(), [changes]);
  const latest = useLoaded(() => api.get<Me>("/me"), ["me", "lab"]);
  const { refused } = useStore(api);
  // The page of a machine stays, because its text may now exist nowhere else.
  if (refused && !route.machine)
    return <ShutOut refused={refused} owner={ownerKey(api.lab, me.id)} />;
  return (
    <UserContext.Provider value={{ api, me: latest.value ?? me, reloadMe: latest.reload }}>
      <LabStateProvider>
        <NoticesContext.Provider value={<PageNotices />}>
          <Page {...route} />
        </NoticesContext.Provider>
        <OverlayLayer />
      </LabStateProvider>
    </UserContext.Provider>
  );
}

function Page({ lab, machine, isFollowing, mistakes }: Route) {
  const { me } = useUser();
  if (machine)
    return (
      <WorkspacePage key={machine} id={machine} useAdditions={lab ? useLabAdditions : undefined} />
    );
  if (lab && isFollowing) return <FollowPage />;
  return lab && me.role !== "member" ? <StaffPage mistakes={mistakes} /> : <HomePage />;
}
