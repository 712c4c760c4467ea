/** Each icon is an outline on a 16×16 grid. */
const drawings = {
  play: "M4.5 2.8v10.4L13 8z",
  playBack: "M11.5 2.8v10.4L3 8z",
  pause: "M5 3v10M11 3v10",
  step: "M2 8h8M7 4.5L10.5 8L7 11.5M13.5 3.5v9",
  stepBack: "M14 8H6M9 4.5L5.5 8L9 11.5M2.5 3.5v9",
  stepOver: "M2 9a6 6 0 0 1 11.5-2M14 3.5v4h-4M8 12.2v.6",
  stepOut: "M8 10V2.5M4.8 5.5L8 2.3l3.2 3.2M8 13.2v.6",
  stepInto: "M8 2.3v7.5M4.8 6.8L8 10l3.2-3.2M8 13.2v.6",
  enlarge: "M9.5 2.5h4v4M13.5 2.5L9.5 6.5M6.5 13.5h-4v-4M2.5 13.5l4-4",
  shrink: "M13.5 6.5h-4v-4M9.5 6.5l4-4M2.5 9.5h4v4M6.5 9.5l-4 4",
  restart: "M2.5 8a5.5 5.5 0 1 0 1.7-4M3.5 1.5v3.2h3.2",
  first: "M3.5 3.5v9M12 3.5L7.5 8l4.5 4.5",
  last: "M12.5 3.5v9M4 3.5L8.5 8L4 12.5",
  previous: "M10 3.5L5.5 8l4.5 4.5",
  next: "M6 3.5L10.5 8L6 12.5",
  down: "M4 6l4 4l4-4",
  close: "M4 4l8 8M12 4l-8 8",
  check: "M3 8.5l3.5 3.5L13 4.5",
  plus: "M8 3v10M3 8h10",
  more: "M3 7.7v.6M8 7.7v.6M13 7.7v.6",
  edit: "M2.5 13.5l.7-3L11 2.7L13.3 5l-7.8 7.8z",
  why: "M8 1.8a6.2 6.2 0 1 0 0 12.4A6.2 6.2 0 0 0 8 1.8M6.2 6.4a1.8 1.8 0 1 1 2.6 1.6q-.8.4-.8 1.1M8 11.2v.1",
  eye: "M1.5 8s2.4-4.5 6.5-4.5S14.5 8 14.5 8s-2.4 4.5-6.5 4.5S1.5 8 1.5 8M8 6.5a1.5 1.5 0 1 0 0 3a1.5 1.5 0 0 0 0-3",
  open: "M1.8 12.8V3.2h4.3l1.5 1.8h6.6v7.8z",
  download: "M8 2v8M4.8 7L8 10.2L11.2 7M2.5 13.5h11",
  link: "M6.5 9.5l3-3M7.5 4.5l1-1a2.8 2.8 0 0 1 4 4l-1 1M8.5 11.5l-1 1a2.8 2.8 0 0 1-4-4l1-1",
  note: "M2.2 2.8h11.6v8H7.5l-3 2.7v-2.7H2.2z",
  present: "M1.8 2.8h12.4v8H1.8zM8 10.8v2.7M5 13.5h6",
  copy: "M5.5 5.5h8v8h-8zM10.5 5.5v-3h-8v8h3",
  trash: "M2.5 4.3h11M6 4.3V2.5h4v1.8M4 4.3l.6 9.2h6.8l.6-9.2",
  hand: "M5.2 8.5V3.3M7.7 7V1.8M10.2 7V2.6M12.7 4.6v5a4.6 4.6 0 0 1-8.4 2.6L2.3 9",
} as const;

export type IconName = keyof typeof drawings;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={drawings[name]} />
    </svg>
  );
}
