// The VS Code extension shares this file.
import type { BestScore, Exercise, MemberScores } from "../api/types";

/** These are an exercise's limits as they apply to one user. */
export interface Terms {
  due?: string;
  isExtended?: boolean;
  checksLeft?: number;
  best?: BestScore;
}

/** Staff have no scores of their own, and no limits. */
export function termsOf({ id, due, maxChecks }: Exercise, own: MemberScores | undefined): Terms {
  if (!own) return {};
  const [best, extension] = [own.scores[id], own.extensions?.[id]];
  return {
    best,
    due: extension ?? due,
    isExtended: extension !== undefined,
    checksLeft: maxChecks === undefined ? undefined : Math.max(maxChecks - (best?.checks ?? 0), 0),
  };
}
