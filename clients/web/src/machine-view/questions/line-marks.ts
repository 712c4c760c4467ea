import { useLayoutEffect, useRef } from "preact/hooks";

import { useMachine, type LineMarks } from "../context";

/** Has the editor show these marks for as long as the component is shown. */
export function useLineMarks(marks: LineMarks): void {
  const { markLines } = useMachine();
  const latest = useRef(markLines);
  latest.current = markLines;
  useLayoutEffect(() => latest.current?.(marks), [marks]);
  useLayoutEffect(() => () => latest.current?.({ involved: [] }), []);
}
