// These find the printed character that the user means, in the console's one text node.

/** A double click, which selects a word, has its second press within this time. */
const doubleClickMs = 300;

/** A pointer that moves further than this while it is pressed is selecting text. */
const maxClickPixels = 4;

/**
 * Calls the listener for a click that is neither a drag nor a part of a double click, because going
 * to an earlier step would take away the text that the user is selecting.
 */
export function onPlainClick(element: HTMLElement, listener: (event: MouseEvent) => void) {
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  let pressed: MouseEvent | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const onPress = (event: MouseEvent) => {
    clearTimeout(timer);
    const isOnScrollbar = event.target === element && event.offsetX > element.clientWidth;
    pressed = isOnScrollbar ? undefined : event;
  };
  const onRelease = (event: MouseEvent) => {
    if (!pressed || event.button !== 0 || event.detail > 1 || event.shiftKey) return;
    if (Math.hypot(event.x - pressed.x, event.y - pressed.y) <= maxClickPixels)
      timer = setTimeout(() => listener(event), doubleClickMs);
  };
  element.addEventListener("mousedown", onPress, options);
  element.addEventListener("mouseup", onRelease, options);
  return () => {
    listening.abort();
    clearTimeout(timer);
  };
}

function boxOf(node: Text, start: number, end: number): DOMRect {
  const range = new Range();
  range.setStart(node, start);
  range.setEnd(node, end);
  return range.getBoundingClientRect();
}

/** Returns the character at a point. Beyond the end of a row, it is the row's last. */
export function offsetAt(node: Text, { x, y }: { x: number; y: number }): number | undefined {
  const caret = document.caretPositionFromPoint
    ? document.caretPositionFromPoint(x, y)?.offset
    : document.caretRangeFromPoint(x, y)?.startOffset;
  if (caret === undefined) return undefined;
  return [caret, caret - 1].find((offset) => {
    if (!node.data[offset]?.trim()) return false;
    const { left, top, bottom } = boxOf(node, offset, offset + 1);
    return x >= left && y >= top && y <= bottom;
  });
}

/** Returns where the selected text begins, if it lies in this node. */
export function selectedOffset(node: Text): number | undefined {
  const selection = getSelection();
  if (selection?.anchorNode !== node || selection.isCollapsed) return undefined;
  return selection.getRangeAt(0).startOffset;
}

/** Selects the next match in either direction, or at first the last one, and scrolls to it. */
export function moveSelection(node: Text, pattern: RegExp, direction: number): void {
  const matches = [...node.data.matchAll(pattern)];
  const from = selectedOffset(node) ?? Infinity;
  const match =
    direction < 0
      ? matches.filter(({ index }) => index < from).at(-1)
      : (matches.find(({ index }) => index > from) ?? matches.at(-1));
  const box = node.parentElement;
  if (!match || !box) return;
  const end = match.index + match[0].length;
  getSelection()?.setBaseAndExtent(node, match.index, node, end);
  const { top } = boxOf(node, match.index, end);
  box.scrollTop += top - box.getBoundingClientRect().top - box.clientHeight / 3;
}
