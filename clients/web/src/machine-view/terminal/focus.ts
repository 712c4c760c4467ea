import { useLayoutEffect, useRef } from "preact/hooks";

/** These are the keys that run a program from the editor. */
function isCommand({ key, ctrlKey, metaKey }: KeyboardEvent): boolean {
  return /^F\d+$/.test(key) || (key === "Enter" && (ctrlKey || metaKey));
}

function isInTextField(): boolean {
  let element = document.activeElement;
  while (element?.shadowRoot) element = element.shadowRoot.activeElement;
  return element?.matches("input:not([type=range]), textarea, [contenteditable]") ?? false;
}

/**
 * Calls `focus` when the program comes to want keys, unless the user is typing elsewhere. Someone
 * whose last act in the editor was to run the program is not typing there.
 */
export function useFocusForKeys(wantsKeys: boolean, focus: (() => void) | undefined): void {
  const hasJustRun = useRef(false);
  useLayoutEffect(() => {
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    addEventListener("keydown", (event) => (hasJustRun.current = isCommand(event)), options);
    addEventListener("pointerdown", () => (hasJustRun.current = false), options);
    return () => listening.abort();
  }, []);

  useLayoutEffect(() => {
    if (!wantsKeys || !focus) return;
    if (document.hasFocus() && (hasJustRun.current || !isInTextField())) focus();
    // VS Code gives the focus to the whole view, and not to a part of it.
    const onWindowFocus = () => document.activeElement === document.body && focus();
    addEventListener("focus", onWindowFocus);
    return () => removeEventListener("focus", onWindowFocus);
  }, [wantsKeys, focus]);
}

/** Hands over a character that is typed on a control that moves through history. */
export function useKeysAfterSeek(onKey: (key: string) => void): void {
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent) => {
      const { key, target, ctrlKey, metaKey } = event;
      if (!(target instanceof Element) || ctrlKey || metaKey) return;
      const isOnSlider = target.matches(".timeline [type=range]") && /^(.|Enter)$/u.test(key);
      const isOnButton =
        target.matches(":is(.timeline, .panel-terminal) button") && /^\S$/u.test(key);
      if (!isOnSlider && !isOnButton) return;
      event.preventDefault();
      onKey(key === "Enter" ? "\n" : key);
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });
}
