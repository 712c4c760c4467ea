import { useState } from "preact/hooks";

import type { Exercise } from "../api/types";
import { Dialog, overlays } from "../shell/overlays";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { ProgressBar } from "../ui/progress-bar";
import { FileListField } from "./file-list-field";
import { readUpload, tellOutcome } from "./publication";

/** Whoever types an exercise's name or title, in any case, probably means that exercise. */
function findNamesake(exercises: Exercise[], typed: string): Exercise | undefined {
  const isTyped = (text: string) => text.toLowerCase() === typed.toLowerCase();
  return (
    exercises.find(({ name }) => name === typed) ??
    exercises.find(({ name }) => isTyped(name)) ??
    exercises.find(({ title }) => typed && isTyped(title))
  );
}

/** A publication outlasts its dialog, and its outcome must not close one that was opened since. */
function untilNoOtherDialog(self: unknown): Promise<void> {
  return new Promise((resolve) => {
    const check = () => {
      if (overlays.value.dialog && overlays.value.dialog !== self) return;
      stopListening();
      resolve();
    };
    const stopListening = overlays.subscribe(check);
    check();
  });
}

/** With `replaced`, the dialog asks for no name, and replaces that exercise. */
export function PublishDialog({ replaced, reload }: { replaced?: Exercise; reload(): void }) {
  const { api } = useUser();
  const [progress, setProgress] = useState<number>();
  const { value: published } = useFetched<Exercise[]>("/exercises", ["exercises"]);
  const [typed, setTyped] = useState("");
  const [files, setFiles] = useState<File[]>([]);
  const [keepsBoth, setKeepsBoth] = useState(false);
  const namesake = findNamesake(published ?? [], typed);
  const canKeepBoth = namesake !== undefined && namesake.name !== typed;
  const target = replaced ?? (canKeepBoth && keepsBoth ? undefined : namesake);

  const run = async () => {
    const self = overlays.value.dialog;
    const publish = await readUpload(api, files);
    const exercise = await publish(target?.name ?? typed, setProgress).finally(() =>
      setProgress(undefined),
    );
    reload();
    await untilNoOtherDialog(self);
    const kept = target ? undefined : namesake;
    tellOutcome({ exercise, before: published ?? [], kept, api, publish, reload });
  };

  return (
    <Dialog
      title={replaced ? `Replace “${replaced.title}”` : "Publish an exercise"}
      action={{ label: target ? "Replace" : "Publish", isWaiting: !published, run }}
    >
      {!replaced && (
        <label class="labelled">
          Short name
          <input
            class="field"
            required
            autocomplete="off"
            placeholder="multiply"
            onInput={({ currentTarget }) => setTyped(currentTarget.value.trim())}
          />
        </label>
      )}
      {(replaced ?? namesake) && (
        <fieldset class="remark" aria-live="polite">
          {namesake && (
            <p>
              “<bdi>{namesake.title}</bdi>” is already published, as <samp>{namesake.name}</samp>.
            </p>
          )}
          {target && (
            <p>
              Replacing it keeps everyone’s programs and checks. If the cases have changed, every
              check is graded again.
            </p>
          )}
          {canKeepBoth && (
            <label>
              <input
                type="checkbox"
                checked={keepsBoth}
                onChange={() => setKeepsBoth(!keepsBoth)}
              />
              Keep it, and publish a second exercise
            </label>
          )}
        </fieldset>
      )}
      <FileListField files={files} onChange={setFiles}>
        The exercise’s .toml file, with the starter, the reference programs and the machine’s
        description that it names. You can add them one by one.
      </FileListField>
      <p class="faint">Hidden cases and the reference program never leave the server.</p>
      {progress !== undefined && (
        <>
          <p class="row">
            <span role="status">Running the reference programs…</span>
            <ProgressBar label="Publishing" fraction={progress} />
          </p>
          <p class="faint">The exercise is published even if you close this window.</p>
        </>
      )}
    </Dialog>
  );
}
