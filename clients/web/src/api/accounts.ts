import { Store } from "../ui/store";
import { readStored, writeStored } from "./storage";

/** An account is a token that this browser holds. One without a lab is the administrator's. */
export interface Account {
  lab?: string;
  title: string;
  token: string;
  /** This is the member's id, which finds their unsaved text once the token is dead. */
  member?: string;
  /** This is true when the token is this browser's own, and not that of a link. */
  isSession?: boolean;
  /** A personal link with this ending was opened here, and so is in the browser's history. */
  linkEnd?: string;
}

const stored = () => readStored<Account[]>("accounts") ?? [];

/** The accounts of this browser, which every tab shares and follows. */
class Accounts extends Store<{ all: Account[] }> {
  constructor() {
    super({ all: stored() });
    addEventListener("storage", () => this.refresh());
    // A page that Back restores has missed the `storage` events while it was away.
    addEventListener("pageshow", () => this.refresh());
  }

  find(lab: string | undefined): Account | undefined {
    return stored().find((account) => account.lab === lab);
  }

  /** A user who needs no token cannot be signed out, so no token counts as held. */
  hasToken(token: string | undefined): boolean {
    return token === undefined || stored().some((account) => account.token === token);
  }

  keep(account: Account): void {
    writeStored("accounts", [account, ...stored().filter(({ lab }) => lab !== account.lab)]);
    this.refresh();
  }

  forget(lab: string | undefined): void {
    writeStored(
      "accounts",
      stored().filter((account) => account.lab !== lab),
    );
    this.refresh();
  }

  private refresh(): void {
    if (JSON.stringify(stored()) !== JSON.stringify(this.value.all)) this.update({ all: stored() });
  }
}

export const accounts = new Accounts();
