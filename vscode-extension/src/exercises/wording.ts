// These are the words for a member's limits and a report's figures, wherever they are shown.
import type { Terms } from "../../../clients/web/src/exercises/own-terms";
import { formatCount } from "../../../clients/web/src/ui/format";
import type { Report } from "./exercise";

export function describeChecksLeft({ checksLeft }: Terms): string[] {
  if (checksLeft === undefined) return [];
  return [checksLeft === 0 ? "no checks left" : `${formatCount(checksLeft, "check")} left`];
}

/** Returns, for example, "due Feb 1, 11:59 PM" and "2 checks left". */
export function describeLimits(terms: Terms, now = new Date()): string[] {
  if (!terms.due) return describeChecksLeft(terms);
  const due = new Date(terms.due);
  const time = due.toLocaleString("en", {
    year: due.getFullYear() === now.getFullYear() ? undefined : "numeric",
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
  });
  return [`${due <= now ? "was due" : "due"} ${time}`, ...describeChecksLeft(terms)];
}

export function describeBest({ best }: Terms): string[] {
  if (!best) return [];
  const remark = best.outdated ? " (being regraded)" : best.late ? " (late)" : "";
  return [`${best.score} of ${best.maxScore}${remark}`];
}

/** Returns, for example, "5 of 5 points. 14 cells, at most 120 steps." */
export function describeReport({ score, maxScore, late, cells, cases }: Report): string {
  const steps = Math.max(0, ...cases.map((result) => result.steps ?? 0));
  const figures = [
    ...(cells ? [formatCount(cells, "cell")] : []),
    ...(steps ? [`at most ${formatCount(steps, "step")}`] : []),
  ];
  const points = `${score} of ${maxScore} points`;
  const result = late ? `${points}, but this check is late and earns nothing.` : `${points}.`;
  return figures.length > 0 ? `${result} ${figures.join(", ").replace(/^a/, "A")}.` : result;
}
