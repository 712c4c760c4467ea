import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";

import { accounts } from "../api/accounts";
import { Api, type Refused } from "../api/api";
import { backupsOf } from "../api/backups";
import type { Invitation, Lab, Me } from "../api/types";
import { Button } from "../ui/button";
import { CopyField } from "./copy-field";
import { textOf, useSubmit } from "./overlays";
import { Link, pathTo, router, useTitle } from "./router";
import { signIn } from "./sign-in";
import { Brand } from "./top-bar";
import { UnsavedTexts } from "./unsaved-texts";

interface Props {
  title: string;
  problem?: string;
  children?: ComponentChildren;
}

/** This frames the sign-in forms, and the errors that show in place of a page. */
export function SignInPage({ title, problem, children }: Props) {
  useTitle(title);
  return (
    <main class="sign-in-page">
      <div class="brand">
        <Brand />
      </div>
      <div class="card stack">
        <h1>{title}</h1>
        {problem && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        {children}
      </div>
    </main>
  );
}

const secondDevice =
  "Joined already? On that device, open the menu under your name and choose “Use on another device”.";

export function JoinForm({ lab, joinCode }: { lab: Lab; joinCode: string }) {
  const { isBusy, alert, onSubmit } = useSubmit(async (fields) => {
    const member = { name: textOf(fields, "name"), joinCode };
    const { token } = await new Api(lab.id).send<Invitation>("POST", "/members", member);
    // The name is taken now, so the token is kept even if it cannot be exchanged at once.
    accounts.keep({ lab: lab.id, title: lab.name, token });
    await signIn(new Api(lab.id, token), lab.name).catch(() => undefined);
    router.dropSecrets();
  });
  return (
    <SignInPage
      title={lab.name}
      problem={lab.open ? undefined : "Joining is closed. Ask your instructor for a personal link."}
    >
      {lab.open && (
        <form class="stack" onSubmit={onSubmit}>
          <label class="labelled">
            Your name, as your instructor knows it
            <input class="field" name="name" required autofocus autocomplete="name" />
          </label>
          {alert}
          <Button submit kind="primary" disabled={isBusy}>
            Join the lab
          </Button>
        </form>
      )}
      <p class="faint">{secondDevice}</p>
    </SignInPage>
  );
}

interface SwitchProps {
  from: Me;
  to: Me;
  accept(): Promise<void>;
}

export function SwitchAccount({ from, to, accept }: SwitchProps) {
  const { isBusy, alert, onSubmit } = useSubmit(() => accept().then(() => router.dropSecrets()));
  return (
    <SignInPage title="Switch to someone else?">
      <p>
        This browser is signed in as <bdi class="strong">{from.name}</bdi>, and the link belongs to{" "}
        <bdi class="strong">{to.name}</bdi>. To switch back, you will need your own link.
      </p>
      {alert}
      <form class="row end" onSubmit={onSubmit}>
        <Button onClick={() => router.dropSecrets()}>Stay as I am</Button>
        <Button submit kind="primary" disabled={isBusy}>
          Switch
        </Button>
      </form>
    </SignInPage>
  );
}

export function ConfirmAccount({ currentUser, deny }: { currentUser: Me; deny(): Promise<void> }) {
  const { isBusy, alert, onSubmit } = useSubmit(deny);
  return (
    <SignInPage title={`Are you ${currentUser.name}?`}>
      <p>
        This browser is still signed in as <bdi class="strong">{currentUser.name}</bdi>. If that is
        someone else, they are signed out and you join under your own name.
      </p>
      {alert}
      <form class="row end wrap" onSubmit={onSubmit}>
        <Button submit disabled={isBusy}>
          No, I am someone else
        </Button>
        <Button kind="primary" onClick={() => router.dropSecrets()}>
          Yes, that is me
        </Button>
      </form>
    </SignInPage>
  );
}

export function SignedOut({ link, done }: { link: string; done(): void }) {
  // Back must not bring the link up for the next person.
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ["pagehide", "popstate"]) addEventListener(type, done, listening);
    return () => listening.abort();
  }, []);
  return (
    <SignInPage title="You are signed out">
      <p>This is your new personal link. Send it to yourself now, as it is shown only once.</p>
      <CopyField label="Personal link" text={link} />
      <Button kind="primary" onClick={done}>
        I have kept it
      </Button>
    </SignInPage>
  );
}

/** This takes the place of an open page whose token has died. */
export function ShutOut({ refused, owner }: { refused: Refused; owner: string }) {
  return (
    <SignInPage title={refused.headline}>
      <p role="alert">
        <span class="for-screen-readers">{refused.headline}. </span>
        {refused.advice}
      </p>
      <LeftBehind owner={owner} />
      <Button
        onClick={() =>
          location.assign(
            pathTo(refused.refusal.reason === "deleted" ? undefined : router.value.lab),
          )
        }
      >
        Use another link
      </Button>
    </SignInPage>
  );
}

function LeftBehind({ owner }: { owner: string }) {
  const backups = backupsOf(owner);
  if (backups.size === 0) return null;
  return (
    <section class="stack" aria-label="Unsaved text">
      <p>This text had not reached the server, and is only in this browser:</p>
      <UnsavedTexts backups={backups} />
    </section>
  );
}

export function LinkForm({ lab, reason, owner }: { lab?: Lab; reason?: string; owner?: string }) {
  const { alert, onSubmit } = useSubmit(async (fields) => {
    const text = textOf(fields, "link");
    if (/^[\w.~-]+$/.test(text)) return router.go(`${location.pathname}#token=${text}`);
    const path = /(?:\/labs\/[\w-]+)?\/?#(?:join|token)=\S+/.exec(text)?.[0];
    if (!path) throw new Error("That is neither a lab's link nor a token.");
    router.go(path);
  });
  return (
    <SignInPage title={lab?.name ?? "Welcome"} problem={reason}>
      {owner && <LeftBehind owner={owner} />}
      <form class="stack" onSubmit={onSubmit}>
        <label class="labelled">
          Paste the link that your instructor gave you
          <input class="field" name="link" required autocomplete="off" spellcheck={false} />
        </label>
        {alert}
        <Button submit kind="primary">
          Continue
        </Button>
      </form>
      {accounts.value.all.map((account) => (
        <Link key={account.lab} to={pathTo(account.lab)}>
          Back to <bdi>{account.title}</bdi>
        </Link>
      ))}
      {lab && <p class="faint">{secondDevice}</p>}
    </SignInPage>
  );
}
