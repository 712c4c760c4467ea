import { router } from "../shell/router";
import { useBackend, useUser } from "../shell/user";
import { useStore } from "../ui/store";
import { AnswerNotice } from "./hand-answers";
import { HandoutNotice } from "./handouts";
import { PresentationNotice } from "./presenting";

/** Every page of a daemon has these under its top bar. None of them takes the keyboard's focus. */
export function PageNotices() {
  const { refused } = useStore(useUser().api);
  const { isOffline } = useStore(useBackend().changes);
  const { machine } = useStore(router);
  if (refused) return null;
  return (
    <div class="page-notices">
      {/* A machine's page says this itself, together with what becomes of the text. */}
      {isOffline && !machine && (
        <p class="strip warn" role="status">
          <span>
            <strong>Reconnecting…</strong> The server cannot be reached, so this page may be out of
            date.
          </span>
        </p>
      )}
      <PresentationNotice />
      <AnswerNotice />
      <HandoutNotice />
    </div>
  );
}
