import { Store } from "../ui/store";
import { recall, remember } from "./storage";

/** A token that this browser holds. Without a lab it is the administrator's. */
export interface Account {
  lab?: string;
  title: string;
  token: string;
  /** The token is this browser's own. Otherwise it is still that of a link. */
  isSession?: boolean;
  /** The end of the personal link that was opened here, and so is in this browser's history. */
  linkEnd?: string;
}

const stored = () => recall<Account[]>("accounts") ?? [];

/** The accounts of this browser, which every tab shares and follows. */
class Accounts extends Store<{ all: Account[] }> {
  constructor() {
    super({ all: stored() });
    addEventListener("storage", () => this.refresh());
    // A page that Back restores has heard nothing while it was away.
    addEventListener("pageshow", () => this.refresh());
  }

  find(lab: string | undefined): Account | undefined {
    return stored().find((account) => account.lab === lab);
  }

  /** Whoever needs no token has none to lose. */
  holds(token: string | undefined): boolean {
    return token === undefined || stored().some((account) => account.token === token);
  }

  keep(account: Account): void {
    remember("accounts", [account, ...stored().filter(({ lab }) => lab !== account.lab)]);
    this.refresh();
  }

  forget(lab: string | undefined): void {
    remember(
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
