import { useState } from "preact/hooks";

import type { Exercise } from "../api/types";
import { sortFiles } from "../isas/descriptions";
import { base64Of } from "../shell/files";
import { Dialog } from "../shell/overlays";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { ProgressBar } from "../ui/progress-bar";

/** Whoever types an exercise's name or title, in any case, probably means that exercise. */
function findNamesake(exercises: Exercise[], typed: string): Exercise | undefined {
  const isTyped = (text: string) => text.toLowerCase() === typed.toLowerCase();
  return (
    exercises.find(({ name }) => name === typed) ??
    exercises.find(({ name }) => isTyped(name)) ??
    exercises.find(({ title }) => typed && isTyped(title))
  );
}

/** With `replaced`, the dialog asks for no name, and replaces that exercise. */
export function PublishDialog({ replaced, reload }: { replaced?: Exercise; reload(): void }) {
  const { api } = useUser();
  const [progress, setProgress] = useState<number>();
  const { value: published } = useFetched<Exercise[]>("/exercises", ["exercises"]);
  const [typed, setTyped] = useState("");
  const [keepsBoth, setKeepsBoth] = useState(false);
  const namesake = findNamesake(published ?? [], typed);
  const canKeepBoth = namesake !== undefined && namesake.name !== typed;
  const target = replaced ?? (canKeepBoth && keepsBoth ? undefined : namesake);

  const publish = async (fields: FormData) => {
    const chosen = fields.getAll("files") as File[];
    const { exercises, descriptions } = await sortFiles(chosen);
    // The server says best what is wrong with a single .toml file that looks like no exercise.
    const [toml, ...more] = exercises.length > 0 ? exercises : descriptions.map(({ file }) => file);
    if (!toml || more.length > 0)
      throw new Error("Choose exactly one exercise’s .toml file among the files.");
    const exercise = { base64: await base64Of(toml) };
    const files = await Promise.all(
      chosen
        .filter((file) => file !== toml)
        .map(async (file) => [file.name, { base64: await base64Of(file) }] as const),
    );
    const name = target?.name ?? typed;
    const upload = { name, exercise, files: Object.fromEntries(files) };
    await api.runJob("/exercises", upload, setProgress).finally(() => setProgress(undefined));
    reload();
  };

  return (
    <Dialog
      title={replaced ? `Replace “${replaced.title}”` : "Publish an exercise"}
      action={{ label: target ? "Replace" : "Publish", isWaiting: !published, run: publish }}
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
      <label class="labelled">
        The exercise’s .toml file, with the starter, the reference programs and the machine’s
        description that it names
        <input type="file" name="files" multiple required />
      </label>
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
