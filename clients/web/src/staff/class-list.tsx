import { useState } from "preact/hooks";

import type { MemberWithMachines, Machine } from "../api/types";
import { hasProblem, StateBadge } from "../home/machine-state";
import { NoteCount } from "../notes/note-count";
import { withErrorNotice, overlays } from "../shell/overlays";
import { Link, pathTo } from "../shell/router";
import { Avatar } from "../shell/top-bar";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { classes, formatCount } from "../ui/format";
import { Ago } from "../ui/time";
import { AddMemberDialog, MemberMenu } from "./member-actions";
import { importRoster } from "./roster-import";

interface Props {
  members: MemberWithMachines[];
  reload(): void;
}

/** A class at work changes every second, and the list of all its machines is long. */
const allMachinesGapMs = 15_000;

function isStuck({ hand, machines: [latest] }: MemberWithMachines): boolean {
  return Boolean(hand) || (latest !== undefined && hasProblem(latest));
}

export function ClassList({ members, reload }: Props) {
  const { api } = useUser();
  const [search, setSearch] = useState("");
  const [onlyStuck, setOnlyStuck] = useState(false);
  // The list of every machine is long, so it is asked for only on request, and once for all rows.
  const [unfolded, setUnfolded] = useState<string[]>([]);
  const path = unfolded.length > 0 ? "/machines" : undefined;
  const all = useFetched<Machine[]>(path, ["class"], allMachinesGapMs).value;
  const toggle = (id: string) =>
    setUnfolded(unfolded.includes(id) ? unfolded.filter((it) => it !== id) : [...unfolded, id]);
  const students = members.filter(({ role }) => role === "member");
  const shown = [...students, ...members.filter(({ role }) => role !== "member")].filter(
    (member) =>
      `${member.name} ${member.reference ?? ""}`
        .toLowerCase()
        .includes(search.trim().toLowerCase()) &&
      (!onlyStuck || isStuck(member)),
  );

  return (
    <section class="stack" aria-label="Class">
      <div class="row wrap">
        <input
          class="field"
          type="search"
          aria-label="Find a member"
          placeholder="Find a name"
          onInput={({ currentTarget }) => setSearch(currentTarget.value)}
        />
        <label class="row">
          <input type="checkbox" checked={onlyStuck} onChange={() => setOnlyStuck(!onlyStuck)} />
          Stuck only ({members.filter(isStuck).length})
        </label>
        <span class="head-count faint">
          {formatCount(students.length, "student")},{" "}
          {students.filter(({ online }) => online).length} online
        </span>
        <Button
          icon="open"
          hint="A CSV file of names"
          onClick={withErrorNotice(() => importRoster(api).then(reload))}
        >
          Import a roster
        </Button>
        <Button icon="plus" onClick={() => overlays.open(<AddMemberDialog reload={reload} />)}>
          Add someone
        </Button>
      </div>
      {shown.length === 0 ? (
        <p class="card empty">No one matches.</p>
      ) : (
        <ul class="card list members">
          {shown.map((member) => (
            <Row
              key={member.id}
              member={member}
              all={unfolded.includes(member.id) ? all : undefined}
              toggle={() => toggle(member.id)}
              reload={reload}
            />
          ))}
        </ul>
      )}
    </section>
  );
}

interface RowProps {
  member: MemberWithMachines;
  /** These are everyone's machines, once the row has been unfolded. */
  all?: Machine[];
  toggle(): void;
  reload(): void;
}

function Row({ member, all, toggle, reload }: RowProps) {
  const { api } = useUser();
  const { name, role, online, revoked, hand, machines } = member;
  const [latest] = machines;
  // The row's own machines are newer than those in the long list.
  const older = all
    ?.filter(({ id, ownerId }) => ownerId === member.id && !machines.some((each) => each.id === id))
    .sort((one, other) => other.updated.localeCompare(one.updated));
  const linked = [...machines, ...(older ?? [])];
  const folded = member.machineCount - machines.length;
  const notes = [
    member.instructor ? "instructor" : role !== "member" && role,
    revoked ? "revoked" : online && "online",
    member.reference,
  ];
  return (
    <li aria-label={name}>
      <div class={classes("member", online && "online")}>
        <Avatar name={name} />
        <div>
          <bdi class="strong">{name}</bdi>
          <small class="faint">{notes.filter(Boolean).join(" · ")}</small>
        </div>
      </div>
      <div class="spacer">
        <div class="row wrap">
          {hand && <span class="badge warn">Hand raised</span>}
          {linked.map((machine) => (
            <Link key={machine.id} to={pathTo(api.lab, machine.id)} class="machine-link">
              <bdi>{machine.name}</bdi> <NoteCount machine={machine} />{" "}
              <StateBadge machine={machine} />
            </Link>
          ))}
          {(all || folded > 0) && (
            <Button kind="quiet" onClick={toggle}>
              {all ? "Fewer" : `${folded} more`}
            </Button>
          )}
          {!latest && <span class="faint">No programs yet</span>}
        </div>
        {latest && hasProblem(latest) && <small class="faint">{latest.message}</small>}
      </div>
      <span class="faint optional">{latest && <Ago time={latest.updated} />}</span>
      <MemberMenu member={member} reload={reload} />
    </li>
  );
}
