import { strToU8, zipSync } from "fflate";

import type { Api } from "../api/api";
import type { Exercise, Submission } from "../api/types";
import { ScoreBadge } from "../exercises/score";
import { download, extensionOf, freeName, safeFileName } from "../shell/files";
import { Dialog } from "../shell/overlays";
import { useFetched } from "../shell/use-loaded";

/** Makes a zip file of checks. `stemOf` gets a file name for the member that no other member has. */
function downloadZip(
  name: string,
  checks: Submission[],
  stemOf: (member: string, check: Submission) => string,
): void {
  if (checks.length === 0) throw new Error("No one has checked this exercise yet.");
  const folder = safeFileName(name);
  const members = new Map<string, string>();
  const files = checks.map((check) => {
    const member =
      members.get(check.member) ?? freeName(safeFileName(check.name), members.values());
    members.set(check.member, member);
    const path = `${folder}/${stemOf(member, check)}${extensionOf(check.path) || ".asm"}`;
    return [path, strToU8(check.source)] as const;
  });
  download(`${folder}.zip`, new Blob([zipSync(Object.fromEntries(files)) as BlobPart]));
}

/** Downloads each member's best check as a file under their name, ready for `steplab grade`. */
export async function downloadSubmissions(api: Api, { id, name }: Exercise): Promise<void> {
  downloadZip(name, await api.get(`/exercises/${id}/submissions`), (member) => member);
}

/** Downloads a folder for each member, with files such as `002 3-of-5 late.mas`. */
export async function downloadAttempts(api: Api, { id, name }: Exercise): Promise<void> {
  const checks = await api.get<Submission[]>(`/exercises/${id}/submissions?all=true`);
  checks.sort((one, other) => one.time.localeCompare(other.time));
  const counts = new Map<string, number>();
  downloadZip(`${name}-attempts`, checks, (member, { score, maxScore, late }) => {
    const count = (counts.get(member) ?? 0) + 1;
    counts.set(member, count);
    return `${member}/${`${count}`.padStart(3, "0")} ${score}-of-${maxScore}${late ? " late" : ""}`;
  });
}

interface Props {
  exercise: Exercise;
  member: { id: string; name: string };
}

export function ChecksDialog({ exercise, member }: Props) {
  const path = `/exercises/${exercise.id}/submissions?member=${member.id}`;
  const { value: checks = [], problem } = useFetched<Submission[]>(path, ["scores"]);
  return (
    <Dialog title={`${member.name}: ${exercise.title}`} isWide>
      {problem && <p class="problem">{problem}</p>}
      {[...checks].reverse().map((check, index) => (
        <details key={check.time} class="check" open={index === 0}>
          <summary>
            <ScoreBadge {...check} /> {new Date(check.time).toLocaleString()}
          </summary>
          <pre>{check.source}</pre>
        </details>
      ))}
    </Dialog>
  );
}
