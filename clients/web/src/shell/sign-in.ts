import { accounts, type Account } from "../api/accounts";
import { Api, hasStatus } from "../api/api";
import type { Backend } from "../api/backend";
import { backupsOf, ownerKey, saveBackups } from "../api/backups";
import { daemonBackend } from "../api/daemon-backend";
import { DaemonChanges } from "../api/daemon-changes";
import type { Example, Hazard, Invitation, Isa, Lab, Me } from "../api/types";
import type { Route } from "./router";

export interface SignedIn {
  api: Api;
  me: Me;
  changes: DaemonChanges;
  backend: Backend;
}

export type AuthResult =
  | ({ kind: "signedIn" } & SignedIn)
  /** The link is someone else's, and following it would replace this browser's own token. */
  | { kind: "switch"; from: Me; to: Me; accept(): Promise<void> }
  /** Anyone in the class has the join link, so whoever opens it may not be who was here last. */
  | { kind: "confirm"; currentUser: Me; deny(): Promise<void> }
  | { kind: "join"; lab: Lab; joinCode: string }
  /** `owner` is the key to the backups of someone whose stored token has died. */
  | { kind: "anonymous"; lab?: Lab; reason?: string; owner?: string };

const expiredLinkMessage = "This link no longer works. Ask your instructor for a new one.";

/** Decides who the user is, from the link that they opened and the tokens that they hold. */
export async function authenticate({ lab, joinCode, token }: Route): Promise<AuthResult> {
  const account = accounts.find(lab);
  const stored = new Api(lab, account?.token);
  const currentUser = account && (await fetchMe(stored));

  if (token !== undefined) {
    const link = new Api(lab, token);
    const linked = await fetchMe(link);
    if (!linked) {
      // The daemon cannot tell a revoked link from a mistyped one.
      const { refused } = link.value;
      const isKnown = refused && refused.refusal.reason !== "revoked";
      return anonymous(link, isKnown ? refused.message : expiredLinkMessage);
    }
    const accept = async () => {
      if (currentUser) await signOutPreviousUser(lab, currentUser);
      await signIn(link, linked.lab?.name ?? "Administration", linkEndOf(token));
    };
    if (currentUser && currentUser.id !== linked.id)
      return { kind: "switch", from: currentUser, to: linked, accept };
    if (!currentUser || account.linkEnd !== linkEndOf(token)) await accept();
    return signedInWithAccount(lab, linked);
  }
  if (account && currentUser) {
    if (joinCode) {
      return {
        kind: "confirm",
        currentUser,
        deny: () => signOutPreviousUser(lab, currentUser).then(() => accounts.forget(lab)),
      };
    }
    // A link's own token is kept by earlier releases, and while the server cannot save.
    if (!account.isSession)
      await signIn(new Api(lab, account.token), account.title, account.linkEnd);
    return signedInWithAccount(lab, currentUser);
  }
  if (lab && joinCode) return { kind: "join", lab: await new Api(lab).get<Lab>(""), joinCode };
  if (account) {
    const owner = account.member && ownerKey(lab, account.member);
    const reason = stored.value.refused?.message ?? expiredLinkMessage;
    const outcome = await anonymous(stored, reason, owner);
    const hasUnsaved = owner && backupsOf(owner).size > 0;
    if (accounts.find(lab)?.token === account.token && !hasUnsaved) accounts.forget(lab);
    return outcome;
  }

  // The administrator may enter any lab, and on their own computer needs no token.
  const api = new Api(lab, accounts.find(undefined)?.token);
  const administrator = await fetchMe(api);
  return administrator ? signedIn(api, administrator) : anonymous(api);
}

/** Signs out the previous user, who is not here to be asked. Unsaved text stays in its backup. */
async function signOutPreviousUser(lab: string | undefined, currentUser: Me): Promise<void> {
  await saveBackups(new Api(lab, accounts.find(lab)?.token), currentUser.id);
  await endSession(accounts.find(lab));
}

async function fetchMe(api: Api): Promise<Me | undefined> {
  if (!/^[\w.~-]*$/.test(api.token ?? "")) return undefined;
  try {
    return await api.get<Me>("/me");
  } catch (failure) {
    if (hasStatus(failure, 401, 403)) return undefined;
    throw failure;
  }
}

async function anonymous(tried: Api, reason?: string, owner?: string): Promise<AuthResult> {
  const { refused } = tried.value;
  if (refused?.refusal.reason === "deleted")
    return { kind: "anonymous", reason: refused.message, owner };
  const lab = tried.lab ? await new Api(tried.lab).get<Lab>("") : undefined;
  return { kind: "anonymous", lab, reason, owner };
}

function signedInWithAccount(lab: string | undefined, me: Me): Promise<AuthResult> {
  return signedIn(new Api(lab, accounts.find(lab)?.token), me);
}

async function signedIn(api: Api, me: Me): Promise<AuthResult> {
  const daemon = new Api();
  const [isas, hazards, examples] = await Promise.all([
    daemon.get<Isa[]>("/isas"),
    daemon.get<Hazard[]>("/hazards"),
    daemon.get<Example[]>("/examples"),
  ]);
  const changes = new DaemonChanges(api, me);
  const backend = daemonBackend(api, me, changes, { isas, hazards, examples });
  return { kind: "signedIn", api, me, changes, backend };
}

/** This tells one link from another, and is too little of the secret to be of any use. */
export function linkEndOf(token: string): string {
  return token.slice(-4);
}

/**
 * Exchanges a link's token for one of this browser's own, so that signing out can end it while the
 * link goes on working. The administrator has only the one token, which is kept as it is.
 */
export async function signIn(link: Api, title: string, linkEnd?: string): Promise<void> {
  const { lab, token = "" } = link;
  if (lab === undefined || token.startsWith("admin-")) {
    return accounts.keep({ lab, title, token, linkEnd });
  }
  try {
    const session = await link.send<Invitation>("POST", "/members/me/sign-in");
    accounts.keep({
      lab,
      title,
      token: session.token,
      member: session.id,
      isSession: true,
      linkEnd,
    });
  } catch (failure) {
    if (!hasStatus(failure, 503)) throw failure;
    // A server that cannot save can still be used, and the next visit makes the exchange.
    accounts.keep({ lab, title, token, linkEnd });
  }
}

/** Ends this browser's token on the server. Resolves to the new link, if one was asked for. */
export async function endSession(
  account: Account | undefined,
  replaceLink = false,
): Promise<string | undefined> {
  if (!account?.isSession) return undefined;
  try {
    const api = new Api(account.lab, account.token);
    return (await api.send<Partial<Invitation>>("POST", "/members/me/sign-out", { replaceLink }))
      .link;
  } catch (failure) {
    // A token that the server refuses has ended already.
    if (replaceLink || !hasStatus(failure, 401)) throw failure;
    return undefined;
  }
}
