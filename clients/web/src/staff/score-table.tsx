import type { Exercise, Scores } from "../api/types";
import { ScoreBadge } from "../exercises/score";
import { ActionButton } from "../shell/action-button";
import { download } from "../shell/files";
import { overlays } from "../shell/overlays";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { LocalTime } from "../ui/time";
import { ExtensionDialog } from "./extension-dialog";
import { ChecksDialog } from "./submissions";

/** Without this mark, a spreadsheet reads names in the computer's own encoding. */
const byteOrderMark = "\uFEFF";

interface Props extends Scores {
  exercises: Exercise[];
  reload(): void;
}

export function ScoreTable({ exercises, members, reload }: Props) {
  const { api } = useUser();
  const exportCsv = async () =>
    download("scores.csv", new Blob([byteOrderMark, await api.bytes("GET", "/scores?format=csv")]));
  const regrading = members.flatMap(({ scores }) =>
    Object.values(scores).filter((it) => it?.outdated),
  );

  return (
    <section class="stack" aria-label="Scores">
      <div class="row">
        <h2 class="section-title">Best scores</h2>
        <span role="status">
          {regrading.length > 0 && (
            <span class="badge busy">Regrading {formatCount(regrading.length, "score")}</span>
          )}
        </span>
        <ActionButton icon="download" run={exportCsv}>
          Export CSV
        </ActionButton>
      </div>
      <div class="card scores">
        <table>
          <thead>
            <tr>
              <th scope="col">Name</th>
              {exercises.map(({ id, title }) => (
                <th key={id} scope="col">
                  {title}
                </th>
              ))}
              <th scope="col">Total</th>
            </tr>
          </thead>
          <tbody>
            {members.map((member) => (
              <tr key={member.id}>
                <th scope="row">
                  <bdi>{member.name}</bdi>
                </th>
                {exercises.map((exercise) => (
                  <ScoreCell key={exercise.id} {...{ exercise, member, members, reload }} />
                ))}
                <td class="strong">{member.total}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

interface CellProps extends Scores {
  exercise: Exercise;
  member: Scores["members"][number];
  reload(): void;
}

function ScoreCell({ exercise, member, members, reload }: CellProps) {
  const score = member.scores[exercise.id];
  const extension = member.extensions?.[exercise.id];
  const showChecks = () => overlays.open(<ChecksDialog exercise={exercise} member={member} />);
  const changeExtension = () =>
    overlays.open(<ExtensionDialog {...{ exercise, members, reload }} initial={member.id} />);
  return (
    <td>
      {score ? (
        <Button kind="quiet" hint={formatCount(score.checks, "check")} onClick={showChecks}>
          <ScoreBadge {...score} />
        </Button>
      ) : (
        <span class="faint">not checked</span>
      )}
      {extension && (
        <button type="button" class="text-button extension" onClick={changeExtension}>
          extended to <LocalTime time={extension} />
        </button>
      )}
    </td>
  );
}
