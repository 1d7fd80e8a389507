import type { GroupName } from "../features/settings";
import type { Explanation, Kind, Reason } from "./explanation";

type Sums = Explanation["restByKind"];

export const KINDS: Record<GroupName, Kind> = {
  words: "wording",
  pairs: "wording",
  characters: "wording",
  headers: "sender",
  markup: "layout",
  links: "links",
  signs: "signs",
};

/** Adds the reasons to the sums of their kinds. */
export function byKind(reasons: Reason[], earlier: Sums = {}): Sums {
  const sums = { ...earlier };
  for (const { group, contribution } of reasons)
    if (contribution !== 0) sums[KINDS[group]] = (sums[KINDS[group]] ?? 0) + contribution;
  return sums;
}

/** All the features together, named or not, the strongest kind first. */
export const sumsByKind = ({ reasons, restByKind }: Explanation): [kind: string, sum: number][] =>
  Object.entries(byKind(reasons, restByKind)).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
