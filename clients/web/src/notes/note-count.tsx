import type { Machine } from "../api/types";
import { formatCount } from "../ui/format";
import { Icon } from "../ui/icon";

export function NoteCount({ machine: { notes } }: { machine: Machine }) {
  if (!notes) return null;
  const words = formatCount(notes, "note");
  return (
    <span class="note-count" role="img" aria-label={words} title={words}>
      <Icon name="note" />
      {notes}
    </span>
  );
}
