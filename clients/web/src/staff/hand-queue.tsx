import type { MemberWithMachines } from "../api/types";
import { AnswerButton } from "../lab/hand-answers";
import { withErrorNotice } from "../shell/overlays";
import { Link, pathTo } from "../shell/router";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { Icon } from "../ui/icon";
import { Ago } from "../ui/time";

/** Lists the members who wait for help, with the longest wait first. */
export function HandQueue({ members, reload }: { members: MemberWithMachines[]; reload(): void }) {
  const { api } = useUser();
  const waiting = members
    .flatMap(({ hand, ...member }) => (hand ? [{ ...member, hand }] : []))
    .sort((one, other) => one.hand.since.localeCompare(other.hand.since));
  if (waiting.length === 0) return null;

  return (
    <ol class="card list hands" aria-label="Raised hands">
      {waiting.map(({ id, name, hand, machines }) => {
        const machine = machines.find((each) => each.id === hand.machine) ?? machines[0];
        const lower = withErrorNotice(() => api.send("DELETE", `/members/${id}/hand`).then(reload));
        return (
          <li key={id}>
            <Icon name="hand" />
            <span class="spacer">
              <bdi class="strong">{name}</bdi> <bdi>{hand.note}</bdi>
            </span>
            <span class="faint optional">
              <Ago time={hand.since} />
            </span>
            <Button kind="quiet" onClick={lower}>
              Lower
            </Button>
            <AnswerButton member={{ id, name, hand }} reload={reload} />
            {machine && (
              <Link to={pathTo(api.lab, machine.id)} class="button primary">
                Join
              </Link>
            )}
          </li>
        );
      })}
    </ol>
  );
}
