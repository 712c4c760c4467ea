import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

import { useMachine } from "../context";
import { percentOf } from "./plot-geometry";

interface Props {
  label: string;
  /** This is an SVG path in a square of 100, whose width is the whole of history. */
  path: string;
  /** These stand beside the plot's top and bottom. */
  children?: ComponentChildren;
}

/** Draws something over time, exactly under the timeline, with a line at the present step. */
export function TimePlot({ label, path, children }: Props) {
  const { model, state } = useMachine();
  const { start, end } = state.history;
  const { element, track } = useTrack();
  const now = percentOf(state.step, state.history);

  const seek = ({ currentTarget, clientX }: MouseEvent) => {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    const fraction = Math.min(Math.max((clientX - left) / width, 0), 1);
    void model.seek(Math.round(start + fraction * (end - start)));
  };

  return (
    <div ref={element} class="time-plot">
      <svg
        role="img"
        aria-label={label}
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        style={{ marginLeft: `${track.left}px`, width: `${track.width}px` }}
        onClick={seek}
      >
        <path class="plot-values" d={path} />
        <path class="plot-now" d={`M${now} -8V108`} />
      </svg>
      <div class="plot-scale faint">{children}</div>
    </div>
  );
}

/** Measures where the timeline's steps lie, from the left edge of `element`. */
function useTrack() {
  const element = useRef<HTMLDivElement>(null);
  const [track, setTrack] = useState({ left: 0, width: 0 });
  useLayoutEffect(() => {
    const own = element.current;
    const marks = own?.closest(".machine-view")?.querySelector(".landmarks");
    if (!own || !marks) return;
    const measure = () => {
      const { left, width } = marks.getBoundingClientRect();
      setTrack({ left: left - own.getBoundingClientRect().left, width });
    };
    measure();
    const observer = new ResizeObserver(measure);
    observer.observe(marks);
    return () => observer.disconnect();
  }, []);
  return { element, track };
}
