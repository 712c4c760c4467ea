import { useEffect, useState } from "preact/hooks";

import { accounts, type Account } from "../api/accounts";
import { isTransient, type Api } from "../api/api";
import { retryDelay, sleep } from "../api/retry";
import { backupsOf, ownerKey, saveBackups, writeBackup } from "../api/backups";
import { messageOf } from "../ui/format";
import { Store } from "../ui/store";
import { Dialog } from "./overlays";
import { endSession } from "./sign-in";
import { UnsavedTexts } from "./unsaved-texts";
import { useUser } from "./user";

/** The link that a member asked for as they signed out. It is shown once, and stored nowhere. */
class NewLink extends Store<{ link?: string }> {
  show(link: string | undefined): void {
    this.update({ link });
  }
}

export const newLink = new NewLink({});

/** The browser forgets its token at once, and this page ends it as soon as the server is back. */
async function endWhenReachable(account: Account | undefined): Promise<void> {
  for (let failures = 0; ; failures++) {
    if (!(await endSession(account).then(() => false, isTransient))) return;
    await sleep(retryDelay(failures));
  }
}

async function signOut(api: Api, owner: string, replaceLink: boolean): Promise<void> {
  const account = accounts.find(api.lab);
  try {
    newLink.show(await endSession(account, replaceLink));
  } catch (failure) {
    if (replaceLink) {
      throw new Error(`${messageOf(failure)} To sign out now, untick the box.`, { cause: failure });
    }
    void endWhenReachable(account);
  }
  for (const machine of backupsOf(owner).keys()) writeBackup(machine);
  accounts.forget(api.lab);
}

export function SignOutDialog() {
  const { api, me } = useUser();
  const owner = ownerKey(api.lab, me.id);
  const account = accounts.find(api.lab);
  const [unsaved, setUnsaved] = useState(() => backupsOf(owner));
  const [isSaving, setSaving] = useState(unsaved.size > 0);
  useEffect(() => {
    void saveBackups(api, me.id).then(() => {
      setUnsaved(backupsOf(owner));
      setSaving(false);
    });
  }, []);

  const run = (fields: FormData) => signOut(api, owner, fields.has("replaceLink"));
  const label = unsaved.size > 0 && !isSaving ? "Discard it and sign out" : "Sign out";
  return (
    <Dialog title="Sign out?" action={{ label, isDangerous: true, isWaiting: isSaving, run }}>
      {isSaving ? (
        <p role="status">Saving your work…</p>
      ) : unsaved.size > 0 ? (
        <div class="stack" role="alert">
          <p class="problem">The server could not take this text. Signing out deletes it.</p>
          <UnsavedTexts backups={unsaved} />
        </div>
      ) : (
        <p>Your work stays on the server. Every tab of this browser is signed out.</p>
      )}
      {account?.isSession ? (
        <LinkChoice isInHistory={account.linkEnd !== undefined} />
      ) : me.role !== "administrator" ? (
        <p>
          Your link may still be in this browser’s history. To replace it, reload this page before
          you sign out.
        </p>
      ) : (
        <p>
          The token may still be in this browser’s history. To replace it, run{" "}
          <samp>steplab admin-token</samp> on the server.
        </p>
      )}
    </Dialog>
  );
}

/** Whoever joined by the class's link has never seen a personal one, and would be locked out. */
function LinkChoice({ isInHistory }: { isInHistory: boolean }) {
  return (
    <fieldset>
      <p>
        {isInHistory
          ? "Your personal link is in this browser’s history, where the next person could open it. If you replace it, VS Code and gdb need the new one too."
          : "To come back you need a personal link. If you opened one in this browser, the new one replaces it."}
      </p>
      <label>
        <input type="checkbox" name="replaceLink" defaultChecked={!isInHistory} />
        {isInHistory ? "Replace that link with a new one" : "Give me a new personal link"}
      </label>
    </fieldset>
  );
}
