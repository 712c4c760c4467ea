import { useEffect, useState } from "preact/hooks";

import { accounts } from "../api/accounts";
import { isPassing } from "../api/api";
import { retryDelay, sleep } from "../api/retry";
import { HomePage } from "../home/home-page";
import { StaffPage } from "../staff/staff-page";
import { useStore } from "../ui/store";
import { messageOf } from "../ui/words";
import { WorkspacePage } from "../workspace/workspace-page";
import { admit, type Admission } from "./admission";
import { ConfirmHolder, Doorstep, JoinForm, SignedOut, Stranger, SwitchAccount } from "./doorstep";
import { OverlayLayer, overlays } from "./overlays";
import { router, type Route } from "./router";
import { newLink } from "./sign-out";
import { VisitorContext, type Visitor } from "./visitor";

export function App() {
  const route = useStore(router);
  useEffect(() => overlays.close(), [route.lab, route.machine]);
  const { link } = useStore(newLink);
  if (link) return <SignedOut link={link} done={() => newLink.show(undefined)} />;
  return <Gate key={route.lab} route={route} />;
}

function Gate({ route }: { route: Route }) {
  const [outcome, setOutcome] = useState<Admission | { kind: "failed"; reason: string }>();
  useStore(accounts);
  const token = (accounts.find(route.lab) ?? accounts.find(undefined))?.token;
  // Someone has signed out or in, here or in another tab, since this page let its visitor in.
  const isOutdated = outcome?.kind === "admitted" && outcome.visitor.api.token !== token;
  const hasLeft = isOutdated || (outcome?.kind === "confirm" && !accounts.find(route.lab));

  useEffect(() => {
    if (!hasLeft) return;
    overlays.close();
    router.recheck();
  }, [hasLeft]);

  useEffect(() => {
    const hasSecret = Boolean(route.token ?? route.joinCode);
    if (outcome?.kind === "admitted" && !hasSecret && !isOutdated) return;
    let isCurrent = true;
    const knock = async (failures: number): Promise<void> => {
      try {
        const admission = await admit(route);
        if (!isCurrent) return;
        setOutcome(admission);
        if (admission.kind === "admitted" && hasSecret) router.dropSecrets();
      } catch (failure) {
        if (!isCurrent) return;
        setOutcome({ kind: "failed", reason: messageOf(failure) });
        if (isPassing(failure)) await sleep(retryDelay(failures)).then(() => knock(failures + 1));
      }
    };
    void knock(0);
    return () => void (isCurrent = false);
  }, [route]);

  if (hasLeft) return null;
  switch (outcome?.kind) {
    case undefined:
      return null;
    case "failed":
      return <Doorstep title="This page cannot be opened" problem={outcome.reason} />;
    case "join":
      return <JoinForm {...outcome} />;
    case "switch":
      return <SwitchAccount {...outcome} />;
    case "confirm":
      return <ConfirmHolder {...outcome} />;
    case "stranger":
      return <Stranger {...outcome} />;
    case "admitted":
      return (
        <Page key={outcome.visitor.api.token} visitor={outcome.visitor} machine={route.machine} />
      );
  }
}

function Page({ visitor, machine }: { visitor: Visitor; machine?: string }) {
  const Home = visitor.api.lab && visitor.me.role !== "member" ? StaffPage : HomePage;
  return (
    <VisitorContext.Provider value={visitor}>
      {machine ? <WorkspacePage key={machine} id={machine} /> : <Home />}
      <OverlayLayer />
    </VisitorContext.Provider>
  );
}
