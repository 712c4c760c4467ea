import { useState } from "preact/hooks";

import type { Api } from "../api/api";
import { Button } from "../ui/button";
import { classes, formatNumber, messageOf } from "../ui/format";
import { withRow } from "./roster-choices";
import type { Choices, KnownMember, Preview, RosterRow, RowChoice, Status } from "./roster-types";

/** A roster may have 20,000 rows, and each has two controls. */
const rowsAtOnce = 100;

const statuses: Record<Status, { title: string; tone?: string }> = {
  problem: { title: "To settle", tone: "bad" },
  new: { title: "New", tone: "good" },
  matched: { title: "Matched", tone: "busy" },
  skipped: { title: "Skipped" },
};

/** In the list of what a row is, any value but these and `new` and `skip` is a member's id. */
const undecided = "undecided";
const anotherMember = "another member";

interface Props {
  api: Api;
  preview: Preview;
  choices: Choices;
  choose(choices: Choices): void;
}

/** Enter in a text field would import the roster, perhaps before its preview has been seen. */
function ignoreEnter(event: KeyboardEvent): void {
  if (event.key === "Enter") event.preventDefault();
}

export function RosterRows({ api, preview, choices, choose }: Props) {
  const [filter, setFilter] = useState<{ status?: string; search: string }>({ search: "" });
  const [limit, setLimit] = useState(rowsAtOnce);
  // A row that is being corrected stays in view, though it may no longer pass the filter.
  const [edited, setEdited] = useState<number>();
  const narrow = (change: Partial<typeof filter>) => {
    setFilter({ ...filter, ...change });
    setLimit(rowsAtOnce);
    setEdited(undefined);
  };

  const search = filter.search.trim().toLowerCase();
  const passes = ({ status, name, reference }: RosterRow) =>
    status === (filter.status ?? status) && `${name} ${reference}`.toLowerCase().includes(search);
  const shown = preview.rows.filter((row) => row.line === edited || passes(row));
  const tabs = Object.entries(statuses)
    .map(([status, { title }]) => {
      const count = preview.rows.filter((row) => row.status === status).length;
      return { status, title, count };
    })
    .filter(({ status, count }) => status !== "problem" || count > 0 || filter.status === status);

  return (
    <>
      <div class="row wrap" role="group" aria-label="Rows to show">
        {[{ status: undefined, title: "All", count: preview.rows.length }, ...tabs].map((tab) => (
          <button
            key={tab.title}
            type="button"
            class={classes("button roster-filter", tab.status === "problem" && "danger")}
            aria-pressed={tab.status === filter.status}
            onClick={() => narrow({ status: tab.status })}
          >
            {tab.title} ({formatNumber(tab.count)})
          </button>
        ))}
        <input
          class="field spacer"
          type="search"
          aria-label="Find a row"
          placeholder="Find a name"
          onKeyDown={ignoreEnter}
          onInput={({ currentTarget }) => narrow({ search: currentTarget.value })}
        />
      </div>
      <div class="roster-rows">
        <table aria-label="Rows of the roster">
          <thead>
            <tr>
              <th>Line</th>
              <th>Name</th>
              <th>Address or id</th>
              <th>Who it is</th>
              <th>Result</th>
            </tr>
          </thead>
          <tbody>
            {shown.slice(0, limit).map((row) => (
              <Row
                key={row.line}
                api={api}
                row={row}
                choice={choices.rows.find(({ line }) => line === row.line)}
                change={(change) => {
                  setEdited(row.line);
                  choose(withRow(choices, { line: row.line, ...change }));
                }}
              />
            ))}
          </tbody>
        </table>
        {shown.length === 0 && <p class="faint">There is no such row.</p>}
        {shown.length > limit && (
          <Button kind="quiet" onClick={() => setLimit(limit + rowsAtOnce)}>
            Show more ({formatNumber(shown.length - limit)} left)
          </Button>
        )}
      </div>
    </>
  );
}

interface RowProps {
  api: Api;
  row: RosterRow;
  choice?: RowChoice;
  change(change: Omit<RowChoice, "line">): void;
}

function Row(props: RowProps) {
  const { row, choice, change } = props;
  const { title, tone } = statuses[row.status];
  return (
    <tr aria-label={`Line ${row.line}`}>
      <td class="faint">{row.line}</td>
      <td>
        {row.status === "skipped" ? (
          <bdi class="faint">{row.name || row.text}</bdi>
        ) : (
          <input
            class="field"
            aria-label="Name"
            dir="auto"
            autocomplete="off"
            value={choice?.name ?? row.name}
            onKeyDown={ignoreEnter}
            onInput={({ currentTarget }) => change({ name: currentTarget.value })}
          />
        )}
      </td>
      <td class={classes(row.status === "skipped" && "faint")}>
        <bdi>{row.reference}</bdi>
      </td>
      <td>
        <WhoItIs {...props} />
      </td>
      <td>
        <span class={classes("badge", tone)}>{title}</span> <small>{row.note}</small>
        {row.status === "problem" && <small class="faint roster-line">{row.text}</small>}
      </td>
    </tr>
  );
}

function valueOf(row: RosterRow, choice?: RowChoice): string {
  if (choice?.action === "match" && choice.member) return choice.member;
  if (choice?.action) return choice.action;
  if (row.member) return row.member.id;
  return row.status === "problem" ? undecided : row.status === "new" ? "new" : "skip";
}

/** The whole lab may be thousands of members, so only a row that asks for them lists them. */
function WhoItIs({ api, row, choice, change }: RowProps) {
  const [everyone, setEveryone] = useState<KnownMember[]>();
  const [problem, setProblem] = useState("");
  // Those who were once offered stay, so that a choice can be taken back.
  const [offered] = useState(new Map<string, KnownMember>());
  for (const member of [row.member ?? [], row.candidates ?? [], everyone ?? []].flat()) {
    offered.set(member.id, member);
  }
  const value = valueOf(row, choice);

  const pick = (select: HTMLSelectElement) => {
    const picked = select.value;
    if (picked === "new" || picked === "skip") return change({ action: picked });
    if (picked !== anotherMember) return change({ action: "match", member: picked });
    select.value = value;
    setProblem("");
    api
      .get<KnownMember[]>("/members")
      .then(setEveryone, (failure) => setProblem(messageOf(failure)));
  };

  return (
    <>
      <select
        class="field"
        aria-label="Who it is"
        value={value}
        onChange={({ currentTarget }) => pick(currentTarget)}
      >
        {value === undecided && (
          <option value={undecided} disabled>
            Choose…
          </option>
        )}
        <option value="new">A new student</option>
        <option value="skip">Nobody: skip it</option>
        {[...offered.values()].map(({ id, name, role, reference }) => (
          <option key={id} value={id}>
            {[name, role !== "member" && role, reference].filter(Boolean).join(" · ")}
          </option>
        ))}
        {!everyone && <option value={anotherMember}>List all members…</option>}
      </select>
      {everyone && choice?.action !== "match" && <small class="faint">Open the list again.</small>}
      {problem && <small class="problem">{problem}</small>}
    </>
  );
}
