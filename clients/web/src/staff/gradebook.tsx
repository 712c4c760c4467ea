import type { ComponentChildren } from "preact";

import type { Exercise, Scores } from "../api/types";
import { DueTime } from "../exercises/terms";
import { ActionButton } from "../shell/action-button";
import { Menu } from "../shell/menu";
import { withErrorNotice, confirmFirst, overlays } from "../shell/overlays";
import { Link, pathToMistakes } from "../shell/router";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount } from "../ui/format";
import { ExtensionDialog } from "./extension-dialog";
import { FillDialog } from "./fill-dialog";
import { PublishDialog } from "./publish-dialog";
import { ScoreTable } from "./score-table";
import { downloadAttempts, downloadSubmissions } from "./submissions";

export function Gradebook() {
  const published = useFetched<Exercise[]>("/exercises", ["exercises"]);
  const scores = useFetched<Scores>("/scores", ["exercises", "scores"]);
  const [exercises, members] = [published.value, scores.value?.members];
  const reload = () => [published, scores].forEach((each) => each.reload());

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
              <ExerciseRow key={exercise.id} {...{ exercise, members, reload }} />
            ))}
          </ul>
        )}
      </section>
      {members && exercises && exercises.length > 0 && (
        <ScoreTable {...{ exercises, members, reload }} />
      )}
    </>
  );
}

interface RowProps extends Partial<Scores> {
  exercise: Exercise;
  reload(): void;
}

function ExerciseRow({ exercise, members, reload }: RowProps) {
  const { api } = useUser();
  const { id, name, title, isa, cases, maxScore, due, maxChecks } = exercise;
  const dialog = (content: ComponentChildren) => () => overlays.open(content);
  const remove = () =>
    confirmFirst(`Delete “${title}”?`, "Its checks and scores go with it.", "Delete", () =>
      api.send("DELETE", `/exercises/${id}`).then(reload),
    );

  return (
    <li class="exercise-row" aria-label={title}>
      <div class="spacer">
        <bdi class="strong">{title}</bdi>
        <p class="facts faint">
          <span title="Its short name">
            <samp>{name}</samp>
          </span>
          <span>{isa}</span>
          <span>{formatCount(cases.length, "case")}</span>
          <span>{formatCount(maxScore, "point")}</span>
          {maxChecks !== undefined && <span>at most {formatCount(maxChecks, "check")}</span>}
          <DueTime due={due} />
        </p>
      </div>
      <Link to={pathToMistakes(api.lab, id)} class="button">
        Mistakes
      </Link>
      <ActionButton
        icon="download"
        hint="Each student’s best check, in a zip file"
        run={() => downloadSubmissions(api, exercise)}
      >
        Submissions
      </ActionButton>
      <Menu
        label={`Actions for ${title}`}
        items={[
          { label: "Replace…", run: dialog(<PublishDialog replaced={exercise} reload={reload} />) },
          due !== undefined &&
            members && {
              label: "Give an extension…",
              run: dialog(<ExtensionDialog {...{ exercise, members, reload }} />),
            },
          { label: "Fill in a gradebook…", run: dialog(<FillDialog exercise={exercise} />) },
          {
            label: "Download every attempt",
            run: withErrorNotice(() => downloadAttempts(api, exercise)),
          },
          { label: "Delete…", isDangerous: true, run: remove },
        ]}
      />
    </li>
  );
}
