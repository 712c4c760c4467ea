import type { BestScore, Score } from "../api/types";
import { useBackend } from "../shell/user";

/** Only a score that counts has a colour. */
export function ScoreBadge(props: Score & Pick<BestScore, "outdated" | "late">) {
  const { score, maxScore, outdated, late } = props;
  // A daemon regrades what it has stored, and the site has stored no checks to regrade.
  const whyOutdated = useBackend().lab ? "regrading" : "before a change";
  const remark = outdated ? whyOutdated : late && "late";
  const tone = remark ? "" : score === maxScore ? "good" : score > 0 ? "warn" : "bad";
  return (
    <span class={`badge ${tone}`}>
      {score} / {maxScore}
      {remark && `, ${remark}`}
    </span>
  );
}
