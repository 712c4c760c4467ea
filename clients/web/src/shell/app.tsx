// This folder holds what every page has: routes, sign-in, the top bar and dialogs. `App` reads the
// route, calls `authenticate`, and renders a sign-in page or the home, staff or workspace page.
import { useEffect, useState } from "preact/hooks";

import { accounts } from "../api/accounts";
import { isTransient } from "../api/api";
import { retryDelay, sleep } from "../api/retry";
import type { Backend } from "../api/backend";
import { useFileDrop } from "../home/file-drop";
import { HomePage } from "../home/home-page";
import { StaffPage } from "../staff/staff-page";
import { messageOf } from "../ui/format";
import { useStore } from "../ui/store";
import { WorkspacePage } from "../workspace/workspace-page";
import { OverlayLayer, overlays } from "./overlays";
import { router, type Route } from "./router";
import { authenticate, type AuthResult } from "./sign-in";
import {
  ConfirmAccount,
  SignInPage,
  JoinForm,
  SignedOut,
  LinkForm,
  SwitchAccount,
} from "./sign-in-page";
import { newLink } from "./sign-out";
import { BackendContext, UserContext, type User } from "./user";

export function App() {
  const route = useStore(router);
  useEffect(() => overlays.close(), [route.lab, route.machine]);
  const { link } = useStore(newLink);
  if (link) return <SignedOut link={link} done={() => newLink.show(undefined)} />;
  return <AuthGuard key={route.lab} route={route} />;
}

function AuthGuard({ route }: { route: Route }) {
  const [outcome, setOutcome] = useState<AuthResult | { kind: "failed"; reason: string }>();
  useStore(accounts);
  const token = (accounts.find(route.lab) ?? accounts.find(undefined))?.token;
  // Someone has signed out or in, here or in another tab, since this page identified its user.
  const isOutdated = outcome?.kind === "signedIn" && outcome.user.api.token !== token;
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
      return <Page key={outcome.user.api.token} {...outcome} machine={route.machine} />;
  }
}

function Page({ user, backend, machine }: { user: User; backend: Backend; machine?: string }) {
  useFileDrop(backend);
  const Home = user.api.lab && user.me.role !== "member" ? StaffPage : HomePage;
  return (
    <UserContext.Provider value={user}>
      <BackendContext.Provider value={backend}>
        {machine ? <WorkspacePage key={machine} id={machine} /> : <Home />}
        <OverlayLayer />
      </BackendContext.Provider>
    </UserContext.Provider>
  );
}
