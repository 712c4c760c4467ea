import { formatPercent } from "./format";

/** Keep it out of a live region, or a screen reader would read out every new percentage. */
export function ProgressBar({ label, fraction }: { label: string; fraction: number }) {
  return (
    <span class="progress-bar faint">
      <progress aria-label={label} value={fraction} />
      <span aria-hidden="true">{formatPercent(fraction)}</span>
    </span>
  );
}
