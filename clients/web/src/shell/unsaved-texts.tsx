import type { Backup } from "../api/backups";
import { Button } from "../ui/button";
import { baseName, download } from "./files";

/** Offers, as files, the texts that are only in this browser. */
export function UnsavedTexts({ backups }: { backups: Map<string, Backup> }) {
  return (
    <>
      {[...backups].map(([machine, { text, path = "program.txt" }]) => (
        <div key={machine} class="row">
          <bdi class="spacer strong">{baseName(path)}</bdi>
          <Button onClick={() => download(baseName(path), new Blob([text]))}>
            Save to my computer
          </Button>
        </div>
      ))}
    </>
  );
}
