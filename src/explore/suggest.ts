// Which senders a user would probably block or allow, going by the users who are like them.
import { InputError } from "../errors";
import { type AlsSettings, factorize, type Rating } from "../optimize/als";
import { dot } from "../optimize/vectors";
import type { Listing } from "../senders/lists";
import { counted } from "../wording";

/** What one user has said of senders. */
export type Choices = Map<string, Listing>;

export interface Suggestion {
  sender: string;
  action: Listing;
  /** How much more the user seems to lean to this than to the opposite. About 1 is as sure as it gets. */
  score: number;
}

/** A sender whom fewer other users have named is somebody's own correspondent, and is never shown. */
export const LEAST_USERS = 3;
/** Below this, a leaning is noise. */
const LEAST_SCORE = 0.05;

/** `others` are all the users but this one. `isSettled` tells the senders that need no suggestion. Likeliest first. */
export function suggestSenders(
  own: Choices,
  others: Choices[],
  settings: AlsSettings,
  isSettled: (sender: string) => boolean = (sender) => own.has(sender),
): Suggestion[] {
  if (others.length < LEAST_USERS)
    throw new InputError(
      `there are too few users to suggest anything: it takes ${LEAST_USERS} others who have named senders, and there ${others.length === 1 ? "is" : "are"} ${counted(others.length, "other")}`,
    );
  const namedBy = new Map<string, number>();
  for (const choices of others)
    for (const sender of choices.keys()) namedBy.set(sender, (namedBy.get(sender) ?? 0) + 1);
  // The rest have no part in the factors, so that not even a score depends on them.
  const senders = [...namedBy.keys()].filter((sender) => (namedBy.get(sender) ?? 0) >= LEAST_USERS).sort();
  // Blocking a sender and allowing them are two items, since implicit feedback knows only how much one likes a thing.
  const numbers = new Map(senders.map((sender, at) => [sender, at]));
  const ratings = [own, ...others].flatMap((choices, user) =>
    [...choices].flatMap(([sender, action]): Rating[] => {
      const number = numbers.get(sender);
      return number === undefined ? [] : [{ user, item: 2 * number + Number(action === "allow"), value: 1 }];
    }),
  );
  if (ratings[0]?.user !== 0) return [];
  const { users, items } = factorize(ratings, settings);
  const likingOf = (item: number): number => (items[item] ? Math.max(0, dot(users[0], items[item])) : 0);
  return senders
    .map((sender, at): Suggestion => {
      const leaning = likingOf(2 * at) - likingOf(2 * at + 1);
      return { sender, action: leaning > 0 ? "block" : "allow", score: Math.abs(leaning) };
    })
    .filter(({ sender, score }) => score >= LEAST_SCORE && !isSettled(sender))
    .sort((a, b) => b.score - a.score);
}
