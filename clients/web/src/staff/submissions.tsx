import { strToU8, zipSync } from "fflate";

import type { Api } from "../api/api";
import type { Exercise, Submission } from "../api/types";
import { usePolling } from "../api/use-polling";
import { ScoreBadge } from "../exercises/score";
import { download, extensionOf, freeName, safeFileName } from "../shell/files";
import { Dialog } from "../shell/overlays";
import { useUser } from "../shell/user";

/** Downloads each member's best check as a file under their name, ready for `steplab grade`. */
export async function downloadSubmissions(api: Api, exercise: Exercise): Promise<void> {
  const submissions = await api.get<Submission[]>(`/exercises/${exercise.id}/submissions`);
  if (submissions.length === 0) throw new Error("No one has checked this exercise yet.");
  const folder = safeFileName(exercise.name);
  const stems: string[] = [];
  const files = submissions.map(({ name, path, source }) => {
    const stem = freeName(safeFileName(name), stems);
    stems.push(stem);
    return [`${folder}/${stem}${extensionOf(path) || ".asm"}`, strToU8(source)] as const;
  });
  download(`${folder}.zip`, new Blob([zipSync(Object.fromEntries(files)) as BlobPart]));
}

interface Props {
  exercise: Exercise;
  member: { id: string; name: string };
}

export function ChecksDialog({ exercise, member }: Props) {
  const { api } = useUser();
  const path = `/exercises/${exercise.id}/submissions?member=${member.id}`;
  const { value: checks = [], problem } = usePolling<Submission[]>(api, path);
  return (
    <Dialog title={`${member.name}: ${exercise.title}`} isWide>
      {problem && <p class="problem">{problem}</p>}
      {[...checks].reverse().map((check, index) => (
        <details key={index} class="check" open={index === 0}>
          <summary>
            <ScoreBadge {...check} /> {new Date(check.time).toLocaleString()}
          </summary>
          <pre>{check.source}</pre>
        </details>
      ))}
    </Dialog>
  );
}
