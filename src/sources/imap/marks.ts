/** What a mail's flags say of it: marked as spam or as normal, or answered or flagged and so wanted. */
export type Mark = "spam" | "normal" | "wanted";

/** The keywords of RFC 9051, and the older ones of Thunderbird and Apple Mail. */
const MARKS: [Mark, RegExp][] = [
  ["spam", /^\$?junk$/i],
  ["normal", /^\$?no[nt]junk$/i],
  ["wanted", /^\\(?:answered|flagged)$/i],
];

export function marksOf(flags: Set<string>): Mark[] {
  return MARKS.filter(([, pattern]) => [...flags].some((flag) => pattern.test(flag))).map(([mark]) => mark);
}

/** Undefined if it has neither keyword, or both. */
export function isMarkedAsSpam(marks: Mark[]): boolean | undefined {
  return marks.includes("spam") === marks.includes("normal") ? undefined : marks.includes("spam");
}
