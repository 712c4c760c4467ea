import { useRef, useState } from "preact/hooks";

import { fromBase64 } from "../../../wasm/src/base64";
import { hasStatus } from "../api/api";
import type { Exercise, FilledGradebook } from "../api/types";
import { download } from "../shell/files";
import { Dialog, overlays } from "../shell/overlays";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount, messageOf, sentence } from "../ui/format";

function columnsIn(failure: unknown): string[] | undefined {
  const { columns } = (hasStatus(failure, 400) ? failure.body : {}) as { columns?: string[] };
  return columns?.length ? columns : undefined;
}

/** Puts an exercise's scores into a column of the instructor's own gradebook file. */
export function FillDialog({ exercise }: { exercise: Exercise }) {
  const { api } = useUser();
  const path = `/exercises/${exercise.id}/gradebook`;
  const [{ columns, problem }, setRead] = useState<{ columns?: string[]; problem?: string }>({});
  const latest = useRef<File | undefined>(undefined);

  // Asked without a column, the daemon refuses and lists those that the file has.
  const readColumns = async (file: File | undefined) => {
    latest.current = file;
    setRead({});
    try {
      if (file) await api.send("POST", path, file);
    } catch (failure) {
      if (latest.current !== file) return;
      const columns = columnsIn(failure);
      setRead(columns ? { columns } : { problem: sentence(messageOf(failure)) });
    }
  };

  const run = async (fields: FormData) => {
    const file = fields.get("file") as File;
    const column = encodeURIComponent((fields.get("column") as string | null) ?? "");
    const result = await api
      .send<FilledGradebook>("POST", `${path}?column=${column}`, file)
      .catch((failure) => {
        // The first reading may have failed for a reason that has passed, such as a regrading.
        setRead({ columns: columnsIn(failure) ?? columns });
        throw failure;
      });
    const save = () => download(file.name, new Blob([fromBase64(result.base64)]));
    save();
    overlays.open(<Filled {...result} name={file.name} save={save} />);
  };

  return (
    <Dialog
      title={`Fill in a gradebook with “${exercise.title}”`}
      action={{ label: "Fill it in", run }}
    >
      <label class="labelled">
        The gradebook’s CSV file, as Canvas or Moodle exports it
        <input
          type="file"
          name="file"
          required
          onChange={({ currentTarget }) => void readColumns(currentTarget.files?.[0])}
        />
      </label>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      {columns && (
        <label class="labelled">
          Column for the scores
          <select class="field" name="column" required>
            <option value="">Choose a column</option>
            {columns.map((column, index) => (
              <option key={index} value={column}>
                {column}
              </option>
            ))}
          </select>
        </label>
      )}
      <p class="faint">
        You get the same file back, with each student’s best score in that column.
      </p>
    </Dialog>
  );
}

function Filled(props: FilledGradebook & { name: string; save(): void }) {
  const { filled, unmatched, warnings, name, save } = props;
  return (
    <Dialog title="The gradebook is filled in">
      <p>
        <bdi class="strong">{name}</bdi> has been downloaded with {formatCount(filled, "score")}.
      </p>
      {unmatched.length > 0 && (
        <p class="problem" role="alert">
          The file has no row for <bdi>{unmatched.join("; ")}</bdi>. Enter{" "}
          {unmatched.length > 1 ? "those scores" : "that score"} by hand.
        </p>
      )}
      {warnings.map((warning, index) => (
        <p key={index}>{sentence(warning)}</p>
      ))}
      <div>
        <Button icon="download" onClick={save}>
          Download it again
        </Button>
      </div>
    </Dialog>
  );
}
