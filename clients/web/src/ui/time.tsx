import { useEffect, useState } from "preact/hooks";

/** A label such as "3 minutes ago" is at most this much behind. */
const tickMs = 20_000;

/** Returns the time, and renders the component again as it passes, and at `moment` itself. */
export function useNow(moment?: string): number {
  const [ticks, setTicks] = useState(0);
  useEffect(() => {
    const left = Date.parse(moment ?? "") - Date.now();
    const timer = setTimeout(() => setTicks(ticks + 1), left > 0 ? Math.min(left, tickMs) : tickMs);
    return () => clearTimeout(timer);
  }, [ticks, moment]);
  return Date.now();
}

const units: [Intl.RelativeTimeFormatUnit, seconds: number][] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

const relative = new Intl.RelativeTimeFormat("en");

export function Ago({ time }: { time: string }) {
  const date = new Date(time);
  const seconds = (useNow() - date.getTime()) / 1000;
  const [unit, length] = units.find((each) => seconds >= each[1]) ?? [];
  return (
    <time dateTime={time} title={date.toLocaleString()}>
      {unit && length ? relative.format(-Math.floor(seconds / length), unit) : "just now"}
    </time>
  );
}

/** Shows a moment in the reader's own time zone, which it names. */
export function LocalTime({ time }: { time: string }) {
  const date = new Date(time);
  const text = date.toLocaleString(undefined, {
    year: date.getFullYear() === new Date().getFullYear() ? undefined : "numeric",
    ...{ weekday: "short", month: "short", day: "numeric" },
    ...{ hour: "numeric", minute: "2-digit", timeZoneName: "short" },
  });
  return <time dateTime={time}>{text}</time>;
}
