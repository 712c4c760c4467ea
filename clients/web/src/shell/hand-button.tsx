import { Button } from "../ui/button";
import { withErrorNotice, Dialog, overlays, textOf } from "./overlays";
import { useUser } from "./user";

export function HandButton({ machine }: { machine?: string }) {
  const { api, me, reloadMe: reload } = useUser();

  if (me.hand) {
    const lower = withErrorNotice(() => api.send("DELETE", "/members/me/hand").then(reload));
    return (
      <Button
        kind="raised"
        icon="hand"
        hint="The staff can see that you are waiting"
        onClick={lower}
      >
        Lower hand
      </Button>
    );
  }

  const raise = (fields: FormData) =>
    api.send("PUT", "/members/me/hand", { machine, note: textOf(fields, "note") }).then(reload);
  const askWhy = () =>
    overlays.open(
      <Dialog title="Ask for help" action={{ label: "Raise my hand", run: raise }}>
        <p>The staff will see that you are waiting, and can join you in your program.</p>
        <label class="labelled">
          What are you stuck on? (optional)
          <input class="field" name="note" autocomplete="off" />
        </label>
      </Dialog>,
    );
  return (
    <Button icon="hand" onClick={askWhy}>
      Raise hand
    </Button>
  );
}
