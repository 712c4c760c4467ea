import { accounts } from "../api/accounts";
import { Api, hasStatus } from "../api/api";
import { saveBackups } from "../api/backups";
import type { Example, Hazard, Isa, Lab, Me } from "../api/types";
import type { Route } from "./router";
import { endSession, linkEndOf, signIn } from "./sign-in";
import type { Visitor } from "./visitor";

export type Admission =
  | { kind: "admitted"; visitor: Visitor }
  /** The link is someone else's, and following it would replace this browser's own token. */
  | { kind: "switch"; from: Me; to: Me; accept(): Promise<void> }
  /** Anyone in the class has the join link, so whoever opens it may not be who was here last. */
  | { kind: "confirm"; holder: Me; deny(): Promise<void> }
  | { kind: "join"; lab: Lab; joinCode: string }
  | { kind: "stranger"; lab?: Lab; reason?: string };

const deadLink = "This link no longer works. Ask your instructor for a new one.";

/** Decides who the visitor is, from the link that they opened and the tokens that they hold. */
export async function admit({ lab, joinCode, token }: Route): Promise<Admission> {
  const held = accounts.find(lab);
  const holder = held && (await whoIs(new Api(lab, held.token)));

  if (token !== undefined) {
    const link = new Api(lab, token);
    const linked = await whoIs(link);
    if (!linked) return stranger(lab, deadLink);
    const accept = async () => {
      if (holder) await leave(lab, holder);
      await signIn(link, linked.lab?.name ?? "Administration", linkEndOf(token));
    };
    if (holder && holder.id !== linked.id)
      return { kind: "switch", from: holder, to: linked, accept };
    if (!holder || held.linkEnd !== linkEndOf(token)) await accept();
    return welcomeAccount(lab, linked);
  }
  if (held && holder) {
    if (joinCode) {
      return {
        kind: "confirm",
        holder,
        deny: () => leave(lab, holder).then(() => accounts.forget(lab)),
      };
    }
    // Earlier releases kept a link's own token, which its holder may never have seen.
    if (!held.isSession) await signIn(new Api(lab, held.token), held.title);
    return welcomeAccount(lab, holder);
  }
  if (lab && joinCode) return { kind: "join", lab: await new Api(lab).get<Lab>(""), joinCode };
  if (held) {
    const outcome = await stranger(lab, deadLink);
    if (accounts.find(lab)?.token === held.token) accounts.forget(lab);
    return outcome;
  }

  // The administrator may enter any lab, and on their own computer needs no token.
  const api = new Api(lab, accounts.find(undefined)?.token);
  const administrator = await whoIs(api);
  return administrator ? welcome(api, administrator) : stranger(lab);
}

/** Ends the session of someone who is not here to be asked. What cannot be saved stays backed up. */
async function leave(lab: string | undefined, holder: Me): Promise<void> {
  await saveBackups(new Api(lab, accounts.find(lab)?.token), holder.id);
  await endSession(accounts.find(lab));
}

async function whoIs(api: Api): Promise<Me | undefined> {
  if (!/^[\w.~-]*$/.test(api.token ?? "")) return undefined;
  try {
    return await api.get<Me>("/me");
  } catch (failure) {
    if (hasStatus(failure, 401, 403)) return undefined;
    throw failure;
  }
}

async function stranger(lab: string | undefined, reason?: string): Promise<Admission> {
  return { kind: "stranger", lab: lab ? await new Api(lab).get<Lab>("") : undefined, reason };
}

function welcomeAccount(lab: string | undefined, me: Me): Promise<Admission> {
  return welcome(new Api(lab, accounts.find(lab)?.token), me);
}

async function welcome(api: Api, me: Me): Promise<Admission> {
  const daemon = new Api();
  const [isas, hazards, examples] = await Promise.all([
    daemon.get<Isa[]>("/isas"),
    daemon.get<Hazard[]>("/hazards"),
    daemon.get<Example[]>("/examples"),
  ]);
  return { kind: "admitted", visitor: { api, me, isas, hazards, examples } };
}
