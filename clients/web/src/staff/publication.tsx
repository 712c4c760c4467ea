// This sends an exercise's files, and then tells the staff what that has done to the class.
import type { Api } from "../api/api";
import type { Exercise } from "../api/types";
import { sortFiles } from "../isas/descriptions";
import { base64Of } from "../shell/files";
import { Dialog, overlays } from "../shell/overlays";
import { messageOf } from "../ui/format";
import { LocalTime } from "../ui/time";

/** Publishes the files under a name, and reports the part of the work that is done. */
export type Publish = (name: string, onProgress: (fraction: number) => void) => Promise<Exercise>;

export async function readUpload(api: Api, chosen: File[]): Promise<Publish> {
  const read = async (file: File) => {
    const base64 = await base64Of(file).catch((failure) => {
      if (!(failure instanceof DOMException)) throw failure;
      throw new Error(`${file.name} has changed or moved since you chose it. Choose it again.`);
    });
    return [file.name, { base64 }] as const;
  };
  const contents = Object.fromEntries(await Promise.all(chosen.map(read)));
  const { exercises, descriptions } = await sortFiles(chosen);
  // The server says best what is wrong with a single .toml file that looks like no exercise.
  const [toml, ...more] = exercises.length > 0 ? exercises : descriptions.map(({ file }) => file);
  if (!toml || more.length > 0)
    throw new Error("Choose exactly one exercise’s .toml file among the files.");
  const { [toml.name]: exercise, ...files } = contents;

  return (name, onProgress) =>
    api.runJob<Exercise>("/exercises", { name, exercise, files }, onProgress).catch((failure) => {
      // The server does not know the file's name, so it calls the file after the exercise.
      const [message, assumed] = [messageOf(failure), `${name}.toml:`];
      if (!message.startsWith(assumed)) throw failure;
      throw new Error(`${toml.name}:${message.slice(assumed.length)}`);
    });
}

function summaryOf({ title, version, due }: Exercise, earlier?: Exercise): string {
  if (!earlier) return `“${title}” is published.`;
  const marks =
    version !== earlier.version
      ? "Its cases have changed, so every check is being graded again."
      : due !== earlier.due
        ? "Each student’s mark is now their best check that is on time."
        : "Its cases are the same, so the marks stay.";
  return `“${title}” is replaced. ${marks}`;
}

interface Outcome {
  exercise: Exercise;
  /** These were published before. */
  before: Exercise[];
  /** The staff have already chosen to keep this one beside the new one. */
  kept?: Exercise;
  api: Api;
  publish: Publish;
  reload(): void;
}

/** A notice is enough unless there is something that the staff may want to undo. */
export function tellOutcome(outcome: Outcome): void {
  const { exercise, before, kept, api, publish, reload } = outcome;
  const earlier = before.find(({ id }) => id === exercise.id);
  const hasSameTitle = ({ title }: Exercise) =>
    title.toLowerCase() === exercise.title.toLowerCase();
  const isNewTitle = !earlier || !hasSameTitle(earlier);
  const twin = isNewTitle ? before.find((it) => it.id !== kept?.id && hasSameTitle(it)) : undefined;
  const { due } = exercise;
  const isOver = due !== undefined && due !== earlier?.due && Date.parse(due) <= Date.now();
  const summary = summaryOf(exercise, earlier);
  if (!twin && !isOver) return overlays.notify(summary);

  const replaceInstead = async ({ name }: Exercise) => {
    const replacement = await publish(name, () => {});
    await api.send("DELETE", `/exercises/${exercise.id}`);
    reload();
    tellOutcome({ ...outcome, exercise: replacement });
  };
  // An exercise that was there before may have checks, so only a new one is offered for deletion.
  const action =
    twin && !earlier
      ? { label: "Replace the older one", cancel: "Keep both", run: () => replaceInstead(twin) }
      : undefined;
  overlays.open(
    <Dialog
      title={twin ? "Two exercises have one title" : "The due time has passed"}
      {...{ action }}
    >
      <p>{summary}</p>
      {twin && (
        <p class="remark">
          Students now see this title twice, because the exercise <samp>{twin.name}</samp> has it
          too.{" "}
          {action && (
            <>
              If you meant to correct that one, replace it with these files. It keeps its checks,
              and <samp>{exercise.name}</samp> is deleted with any that it has had since.
            </>
          )}
        </p>
      )}
      {isOver && (
        <p class="remark">
          It was due <LocalTime time={due} />, so checks after that time earn nothing
          {earlier && ", even those that had earned marks until now"}. To undo that, correct{" "}
          <samp>due</samp> in the file and choose <strong>Replace</strong> in the exercise’s menu.
          No check is lost.
        </p>
      )}
    </Dialog>,
  );
}
