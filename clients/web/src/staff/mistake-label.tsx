import type { Machine, Member, Mistake } from "../api/types";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";

/** Says whose work a copy is. Only the page that Debug has just opened knows the `mistake`. */
export function MistakeLabel({ machine, mistake }: { machine: Machine; mistake?: Mistake }) {
  const { me } = useUser();
  const { value: members } = useFetched<Member[]>(mistake ? undefined : "/members", []);
  const author = mistake?.name ?? members?.find(({ id }) => id === machine.workOf)?.name;
  return (
    <p class="strip" role="status" aria-label="Mistake">
      <span>
        This is {machine.ownerId === me.id ? "your own" : <bdi>{machine.owner}’s</bdi>} copy of a
        program that <bdi class="strong">{author ?? "a student"}</bdi> checked.{" "}
        <bdi>{mistake?.message}</bdi>
      </span>
    </p>
  );
}
