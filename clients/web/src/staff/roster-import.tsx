// The server reads and matches a roster, for the preview as for the import. These dialogs only show
// its answer, and send the file again with the staff's choices.
import "./roster.css";

import { useEffect, useState } from "preact/hooks";

import { hasStatus, type Api } from "../api/api";
import type { Lab } from "../api/types";
import { ActionButton } from "../shell/action-button";
import { base64Of, chooseFile, download } from "../shell/files";
import { Dialog, overlays } from "../shell/overlays";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { formatCount, messageOf } from "../ui/format";
import { RosterRows } from "./roster-rows";
import { RosterSettings } from "./roster-settings";
import type { Choices, Imported, Preview, RosterRow, Status } from "./roster-types";

const maxRosterBytes = 4 << 20;

/** This is longer than the pause between two keys, so a name that is typed is sent once. */
const previewDelayMs = 300;

const noChoices: Choices = { rows: [] };

const having = (rows: RosterRow[], status: Status) => rows.filter((row) => row.status === status);

/** Asks for a file and shows its preview. Resolves once it is imported, and never if it is not. */
export async function importRoster(api: Api): Promise<void> {
  const file = await chooseFile(".csv,.txt,.tsv");
  const base64 = await base64Of(file, maxRosterBytes);
  const first = await api.send<Preview>("POST", "/roster/preview", { base64 });
  const imported = await new Promise<Imported>((onImported) =>
    overlays.open(<PreviewDialog {...{ api, base64, first, onImported }} name={file.name} />),
  );
  showImported(imported);
}

interface PreviewProps {
  api: Api;
  name: string;
  base64: string;
  first: Preview;
  onImported(imported: Imported): void;
}

interface Answer {
  /** This is the last preview that succeeded. */
  preview: Preview;
  answered: Choices;
  failure?: unknown;
}

function PreviewDialog({ api, name, base64, first, onImported }: PreviewProps) {
  const [choices, choose] = useState(noChoices);
  const [{ preview, answered, failure }, setAnswer] = useState<Answer>({
    preview: first,
    answered: noChoices,
  });
  // A copy of the choices has no answer yet, so it is previewed again.
  const previewAgain = () => choose((old) => ({ ...old }));

  useEffect(() => {
    if (choices === noChoices) return;
    let isCurrent = true;
    const show = (change: Partial<Answer>) =>
      isCurrent && setAnswer((old) => ({ ...old, ...change, answered: choices }));
    const timer = setTimeout(() => {
      api.send<Preview>("POST", "/roster/preview", { base64, ...choices }).then(
        (next) => show({ preview: next, failure: undefined }),
        (cause) => show({ failure: cause }),
      );
    }, previewDelayMs);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [api, base64, choices]);

  const run = async () => {
    try {
      onImported(await api.send<Imported>("POST", "/roster/import", { base64, ...choices }));
    } catch (cause) {
      // Someone may have joined since the preview was made.
      previewAgain();
      throw cause;
    }
  };

  const isStale = answered !== choices;
  // Staff import only what they have seen.
  const isWaiting = isStale || failure !== undefined || preview.refusal !== null;
  const problem = failure ? messageOf(failure) : whatStops(preview);
  // After status 400 it is a choice that must change.
  const canRetry = failure !== undefined && !hasStatus(failure, 400);
  return (
    <Dialog title={`Import ${name}`} isWide action={{ label: "Import", isWaiting, run }}>
      <div class="roster stack" aria-busy={isStale}>
        <RosterSettings preview={preview} choices={choices} choose={choose} />
        {!failure && <RosterRows api={api} preview={preview} choices={choices} choose={choose} />}
        {preview.rows.some(({ member, name }) => member && member.name !== name) && (
          <label class="row">
            <input
              type="checkbox"
              checked={choices.updateNames ?? false}
              onChange={() => choose({ ...choices, updateNames: !choices.updateNames })}
            />
            Give matched members the names in this roster
          </label>
        )}
        {problem && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        {canRetry && (
          <div>
            <Button disabled={isStale} onClick={previewAgain}>
              Try again
            </Button>
          </div>
        )}
      </div>
    </Dialog>
  );
}

function whatStops({ questions, rows, refusal }: Preview): string | null {
  if (questions.length > 0) return "Answer the question above before you import.";
  const count = having(rows, "problem").length;
  return count > 0 ? `Settle ${formatCount(count, "row")} before you import.` : refusal;
}

/** The links exist only in the answer, so they are saved at once. */
function showImported({ rows, csv }: Imported): void {
  const [added, matched] = [having(rows, "new").length, having(rows, "matched").length];
  const save = () => download("personal-links.csv", new Blob([csv], { type: "text/csv" }));
  if (added > 0) save();
  overlays.open(
    <Dialog title="The roster is imported">
      {added === 0 ? (
        <p>Nobody in it is new, so there are no links to send.</p>
      ) : (
        <p>
          The file <strong>personal-links.csv</strong> has a personal link for{" "}
          {formatCount(added, "new student")}. Send each their own, for example by mail merge. The
          links cannot be shown again.
        </p>
      )}
      {matched > 0 && (
        <p>
          {formatCount(matched, "row")} matched a member, who keeps their own link and gets no new
          one. If someone has lost theirs, choose <strong>Give a new link</strong> in the menu
          beside their name.
        </p>
      )}
      {added > 0 && (
        <div>
          <Button icon="download" onClick={save}>
            Download it again
          </Button>
        </div>
      )}
      <JoiningAdvice />
    </Dialog>,
  );
}

function JoiningAdvice() {
  const { api } = useUser();
  const { value: lab, reload } = useFetched<Lab>("", ["lab"]);
  if (!lab) return null;
  if (!lab.open) return <p class="faint">Joining is closed, so students need their own links.</p>;
  return (
    <div class="remark stack">
      <p>
        The join link still works. A student on the roster who uses it becomes a second member,
        whose marks may not reach your gradebook.
      </p>
      <div>
        <ActionButton run={() => api.send("PATCH", "", { open: false }).then(reload)}>
          Close joining
        </ActionButton>
      </div>
    </div>
  );
}
