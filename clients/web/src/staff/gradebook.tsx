import type { Exercise, Scores } from "../api/types";
import { usePolling } from "../api/use-polling";
import { ScoreBadge } from "../exercises/score";
import { download } from "../shell/files";
import { Menu } from "../shell/menu";
import { withErrorNotice, confirmFirst, overlays } from "../shell/overlays";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { PublishDialog } from "./publish-dialog";
import { ChecksDialog, downloadSubmissions } from "./submissions";

const pollMs = 3000;

export function Gradebook() {
  const { api } = useUser();
  const { value: exercises, reload } = usePolling<Exercise[]>(api, "/exercises", pollMs);
  const { value: scores } = usePolling<Scores>(api, "/scores", pollMs);

  const remove = ({ id, title }: Exercise) =>
    confirmFirst(`Delete “${title}”?`, "Its checks and scores go with it.", "Delete", () =>
      api.send("DELETE", `/exercises/${id}`).then(reload),
    );

  return (
    <>
      <section class="stack" aria-label="Published exercises">
        <div class="row">
          <h2 class="section-title">Published</h2>
          <Button
            kind="primary"
            icon="plus"
            onClick={() => overlays.open(<PublishDialog reload={reload} />)}
          >
            Publish an exercise
          </Button>
        </div>
        {exercises?.length === 0 && (
          <p class="card empty">
            Publish an exercise, and students can check their programs against it.
          </p>
        )}
        {exercises && exercises.length > 0 && (
          <ul class="card list">
            {exercises.map((exercise) => (
              <li key={exercise.id}>
                <bdi class="spacer strong">{exercise.title}</bdi>
                <span class="faint optional">
                  {exercise.isa} · {formatCount(exercise.cases.length, "case")} ·{" "}
                  {formatCount(exercise.maxScore, "point")}
                </span>
                <Button
                  icon="download"
                  onClick={withErrorNotice(() => downloadSubmissions(api, exercise))}
                >
                  Submissions
                </Button>
                <Menu
                  label={`Actions for ${exercise.title}`}
                  items={[{ label: "Delete…", isDangerous: true, run: () => remove(exercise) }]}
                />
              </li>
            ))}
          </ul>
        )}
      </section>
      {scores && exercises && exercises.length > 0 && (
        <ScoreTable exercises={exercises} members={scores.members} />
      )}
    </>
  );
}

function ScoreTable({ exercises, members }: Scores & { exercises: Exercise[] }) {
  const { api } = useUser();
  const exportCsv = async () =>
    download("scores.csv", await api.bytes("GET", "/scores?format=csv"));
  return (
    <section class="stack" aria-label="Scores">
      <div class="row">
        <h2 class="section-title">Best scores</h2>
        <Button icon="download" onClick={withErrorNotice(exportCsv)}>
          Export CSV
        </Button>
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
                {exercises.map((exercise) => {
                  const score = member.scores[exercise.id];
                  const open = () =>
                    overlays.open(<ChecksDialog exercise={exercise} member={member} />);
                  return (
                    <td key={exercise.id}>
                      {score ? (
                        <Button
                          kind="quiet"
                          hint={formatCount(score.checks, "check")}
                          onClick={open}
                        >
                          <ScoreBadge {...score} />
                        </Button>
                      ) : (
                        <span class="faint">not checked</span>
                      )}
                    </td>
                  );
                })}
                <td class="strong">{member.total}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
