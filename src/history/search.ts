import { type Entry, loginOf } from "./entry";

export const VERDICTS = ["spam", "normal", "unsure", "corrected"] as const;

/** Each of the texts is looked for anywhere in its field, in any case. */
export interface Search {
  from?: string;
  subject?: string;
  verdict?: (typeof VERDICTS)[number];
  user?: string;
}

const folded = (text: string): string => text.normalize("NFKC").toLowerCase();

export const holds = (field: string, wanted: string | undefined): boolean =>
  wanted === undefined || folded(field).includes(folded(wanted));

export const isFor = ({ user }: Entry, wanted: string | undefined): boolean =>
  wanted === undefined ||
  user === wanted ||
  user === loginOf(wanted) ||
  (user !== undefined && loginOf(user) === wanted);

export function matches(entry: Entry, { from, subject, verdict, user }: Search): boolean {
  const kind = entry.action.startsWith("learned-") ? "corrected" : entry.label;
  return (
    (verdict === undefined || verdict === kind) &&
    isFor(entry, user) &&
    holds(entry.from, from) &&
    holds(entry.subject, subject)
  );
}
