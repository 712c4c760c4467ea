import {
  acceptCompletion,
  autocompletion,
  currentCompletions,
  selectedCompletion,
  setSelectedCompletion,
} from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";

/**
 * The list opens by itself under nearly every word of assembly. It opens with nothing selected, so
 * that Enter ends the line unless the user has picked an entry.
 */
export const unobtrusiveCompletion: Extension = autocompletion({ selectOnOpen: false });

/** Tab takes the picked entry, or finishes a word that is only the start of an entry. */
export function completeWithTab(view: EditorView): boolean {
  const { state } = view;
  if (!selectedCompletion(state)) {
    const { head } = state.selection.main;
    const before = state.sliceDoc(state.doc.lineAt(head).from, head);
    const typed = (/[^\s,]*$/.exec(before)?.[0] ?? "").toLowerCase();
    const labels = currentCompletions(state).map(({ label }) => label.toLowerCase());
    const index = labels.findIndex((label) => label.startsWith(typed));
    // One letter is more likely a whole name than the start of one.
    if (typed.length < 2 || labels.includes(typed) || index < 0) return false;
    view.dispatch({ effects: setSelectedCompletion(index) });
  }
  return acceptCompletion(view);
}
