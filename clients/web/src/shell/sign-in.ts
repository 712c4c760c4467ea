import { accounts, type Account } from "../api/accounts";
import { Api, hasStatus } from "../api/api";
import type { Invitation } from "../api/types";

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
  const session = await link.send<Invitation>("POST", "/members/me/sign-in");
  accounts.keep({ lab, title, token: session.token, isSession: true, linkEnd });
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
