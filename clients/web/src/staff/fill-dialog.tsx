import { useState } from "preact/hooks";

import { fromBase64 } from "../../../wasm/src/base64";
import { hasStatus } from "../api/api";
import type { Exercise, FilledGradebook } from "../api/types";
import { download } from "../shell/files";
import { Dialog, overlays } from "../shell/overlays";
import { useLoaded } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount, messageOf, sentence } from "../ui/format";

interface Choices {
  file?: File;
  column: string;
  scales: boolean;
}

/** Each preview uploads the whole file, and a class that is at work changes its scores often. */
const previewGapMs = 5000;

/** Puts an exercise's scores into a column of the instructor's own gradebook file. */
export function FillDialog({ exercise }: { exercise: Exercise }) {
  const { api } = useUser();
  const [choices, choose] = useState<Choices>({ column: "", scales: false });
  const { file, column, scales } = choices;
  const fill = (query: string) =>
    api.send<FilledGradebook>("POST", `/exercises/${exercise.id}/gradebook${query}`, file);
  const fillColumn = () => fill(`?column=${encodeURIComponent(column)}&scale=${scales}`);

  // Asked without a column, the daemon refuses and lists those that the file has.
  const listed = usePreview(file, async () => {
    try {
      await fill("");
    } catch (failure) {
      const { columns } = (hasStatus(failure, 400) ? failure.body : {}) as { columns?: string[] };
      if (!columns?.length) throw failure;
      return columns;
    }
  });
  const preview = usePreview(column ? choices : undefined, fillColumn);
  const problem = listed.problem ?? preview.problem;

  const run = async () => {
    const result = await fillColumn();
    const name = file?.name ?? "";
    const save = () => download(name, new Blob([fromBase64(result.base64)]));
    save();
    overlays.open(<Filled {...{ result, name, save }} />);
  };

  return (
    <Dialog
      title={`Fill in a gradebook with “${exercise.title}”`}
      action={{ label: "Fill it in", isWaiting: !preview.value, run }}
    >
      <label class="labelled">
        The gradebook’s CSV file, as Canvas or Moodle exports it
        <input
          type="file"
          onChange={({ currentTarget }) =>
            choose({ ...choices, file: currentTarget.files?.[0], column: "" })
          }
        />
      </label>
      {listed.value && (
        <>
          <label class="labelled">
            Column for the scores
            <select
              class="field"
              value={column}
              onChange={({ currentTarget }) => choose({ ...choices, column: currentTarget.value })}
            >
              <option value="">Choose a column</option>
              {listed.value.map((title, index) => (
                <option key={index} value={title}>
                  {title}
                </option>
              ))}
            </select>
          </label>
          <label class="row">
            <input
              type="checkbox"
              checked={scales}
              onChange={() => choose({ ...choices, scales: !scales })}
            />
            Scale the exercise’s {formatCount(exercise.maxScore, "point")} to those of the column
          </label>
        </>
      )}
      {problem && (
        <p class="problem" role="alert">
          {sentence(problem)}
        </p>
      )}
      <p class="faint" role="status">
        You get the same file back, with{" "}
        {preview.value ? formatCount(preview.value.filled, "score") : "each student’s best score"}{" "}
        in that column.
      </p>
      {preview.value && <Warnings {...preview.value} />}
    </Dialog>
  );
}

/**
 * Gives the answer for this `subject`, and never for an earlier one. It asks again when scores
 * change, since the daemon refuses while they are being regraded.
 */
function usePreview<T>(subject: object | undefined, ask: () => Promise<T>) {
  const load = async (): Promise<{ subject?: object; value?: T; problem?: string }> => {
    try {
      return subject ? { subject, value: await ask() } : {};
    } catch (failure) {
      return { subject, problem: messageOf(failure) };
    }
  };
  const { value: answer } = useLoaded(load, ["scores"], [subject], previewGapMs);
  return answer && answer.subject === subject ? answer : {};
}

function Warnings({ warnings }: FilledGradebook) {
  if (warnings.length === 0) return null;
  return (
    <div class="remark stack fill-warnings" role="group" aria-label="Warnings" tabIndex={0}>
      {warnings.map((warning, index) => (
        <p key={index}>{sentence(warning)}</p>
      ))}
    </div>
  );
}

function Filled({ result, name, save }: { result: FilledGradebook; name: string; save(): void }) {
  const { filled, unmatched } = result;
  return (
    <Dialog title="The gradebook is filled in">
      <p>
        <bdi class="strong">{name}</bdi> has been downloaded with {formatCount(filled, "score")}.
      </p>
      {unmatched.length > 0 && (
        <p class="problem" role="alert">
          You must enter {formatCount(unmatched.length, "more score")} by hand.
        </p>
      )}
      <Warnings {...result} />
      <div>
        <Button icon="download" onClick={save}>
          Download it again
        </Button>
      </div>
    </Dialog>
  );
}
