import type { Member } from "../api/types";
import { ActionButton } from "../shell/action-button";
import { Dialog, overlays, textOf } from "../shell/overlays";
import { Link, pathTo, router } from "../shell/router";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { useStore } from "../ui/store";

interface AnswerProps {
  member: Pick<Member, "id" | "name" | "hand">;
  reload(): void;
}

export function AnswerButton({ member: { id, name, hand }, reload }: AnswerProps) {
  const { api } = useUser();
  const run = (fields: FormData) =>
    api.send("POST", `/members/${id}/hand/answer`, { text: textOf(fields, "text") }).then(reload);
  const ask = () =>
    overlays.open(
      <Dialog title={`Answer ${name}`} action={{ label: "Send", run }}>
        {hand?.note && <blockquote class="written">{hand.note}</blockquote>}
        <label class="labelled">
          Your answer
          <textarea class="field" name="text" rows={3} required />
        </label>
        <p class="faint">
          This lowers their hand.{hand?.machine && " It also stays as a note on their program."}
        </p>
      </Dialog>,
    );
  return <Button onClick={ask}>Answer</Button>;
}

/** A class at work changes every second, and only one of its hands is shown here. */
const membersGapMs = 5000;

/** Shows staff the raised hand of the open machine's owner. */
export function HelpRequest({ owner }: { owner: string }) {
  const { api } = useUser();
  const { value: members, reload } = useFetched<Member[]>("/members", ["class"], membersGapMs);
  const member = members?.find(({ id }) => id === owner);
  if (!member?.hand) return null;
  const lower = () => api.send("DELETE", `/members/${owner}/hand`).then(reload);
  return (
    <p class="strip warn">
      <span>
        <bdi class="strong">{member.name}</bdi> has a hand up. <bdi>{member.hand.note}</bdi>
      </span>
      <AnswerButton member={member} reload={reload} />
      <ActionButton icon="hand" run={lower}>
        Lower hand
      </ActionButton>
    </p>
  );
}

/** Shows a student the answer to their hand, until they put it away. */
export function AnswerNotice() {
  const { api, me, reloadMe } = useUser();
  const { machine } = useStore(router);
  const { answer } = me;
  if (!answer) return null;
  return (
    <p class="strip good" role="status" aria-label="Answer to your hand">
      <span>
        <bdi class="strong">{answer.by}</bdi> answers: <bdi class="written">{answer.text}</bdi>
      </span>
      {answer.machine && answer.machine !== machine && (
        <Link to={pathTo(api.lab, answer.machine)} class="button">
          Open the program
        </Link>
      )}
      <ActionButton run={() => api.send("DELETE", "/members/me/hand").then(reloadMe)}>
        Got it
      </ActionButton>
    </p>
  );
}
