import { useState } from "preact/hooks";

import type { Exercise, Scores } from "../api/types";
import { DueTime } from "../exercises/terms";
import { ActionButton } from "../shell/action-button";
import { Dialog, overlays, textOf } from "../shell/overlays";
import { useUser } from "../shell/user";

/** Writes a time as a `datetime-local` field takes it: by the user's own clock, with no zone. */
function localFieldValue(time: number): string {
  const date = new Date(time);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, "2027-01-01T00:00".length);
}

const minuteMs = 60_000;
const dayMs = 24 * 60 * minuteMs;

interface Props extends Scores {
  exercise: Exercise;
  /** The member with this id is chosen at first. */
  initial?: string;
  reload(): void;
}

export function ExtensionDialog({ exercise, members, initial = "", reload }: Props) {
  const { api } = useUser();
  const [chosen, choose] = useState(initial);
  const member = members.find(({ id }) => id === chosen);
  const extension = member?.extensions?.[exercise.id];
  // An extension must be later than the due time, and the field counts in minutes.
  const usual = exercise.due ? Date.parse(exercise.due) : 0;
  const [dayLater] = useState(() => Math.max(usual, Date.now()) + dayMs);
  const offered = extension ? Date.parse(extension) : dayLater;
  const path = `/exercises/${exercise.id}/extensions/${chosen}`;

  const give = (fields: FormData) =>
    api.send("PUT", path, { due: new Date(textOf(fields, "due")).toISOString() }).then(reload);
  const takeBack = async () => {
    await api.send("DELETE", path);
    reload();
    overlays.close();
  };

  return (
    <Dialog
      title={`Extension for “${exercise.title}”`}
      action={{ label: "Give the extension", run: give }}
    >
      <p class="faint">
        <DueTime due={exercise.due} />
      </p>
      <label class="labelled">
        Student
        <select
          class="field"
          required
          value={chosen}
          onChange={({ currentTarget }) => choose(currentTarget.value)}
        >
          <option value="">Choose a student</option>
          {members.map(({ id, name, extensions }) => (
            <option key={id} value={id}>
              {name}
              {extensions?.[exercise.id] && " (has an extension)"}
            </option>
          ))}
        </select>
      </label>
      <label class="labelled">
        Their due time, in your time zone ({Intl.DateTimeFormat().resolvedOptions().timeZone})
        <input
          key={offered}
          class="field"
          type="datetime-local"
          name="due"
          required
          min={localFieldValue(usual + minuteMs)}
          max="9999-01-01T00:00"
          defaultValue={localFieldValue(offered)}
        />
      </label>
      <p class="faint">Checks that they have already made before this time count too.</p>
      {extension && (
        <div>
          <ActionButton kind="danger" run={takeBack}>
            Take the extension back
          </ActionButton>
        </div>
      )}
    </Dialog>
  );
}
