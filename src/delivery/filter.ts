import { LimitError } from "../errors";
import { firstEmptyLine } from "../message/header-block";
import { parseMail } from "../message/mail";
import type { Classifier } from "../model/classifier";
import { SKIPPED, type Status, statusHeaders, statusOf } from "./status";

/** The look-behind comes second, so that the search can skip ahead to the name. */
const VERDICT_FIELD = /x-spam-(?<=(?:^|\n)x-spam-)(?:flag|status)[ \t]*:/gi;
/** A line end with no folded line after it. */
const FIELD_END = /\n(?![ \t])/g;

function fieldEnd(text: string, from: number): number {
  FIELD_END.lastIndex = from;
  return FIELD_END.test(text) ? FIELD_END.lastIndex : text.length;
}

/** Removes both verdict headers from all that a mail system takes for headers: whatever precedes the first empty line. */
export function withoutVerdict(mail: Buffer): Buffer {
  const head = mail.toString("latin1", 0, firstEmptyLine(mail));
  const kept: Buffer[] = [];
  let from = 0;
  for (const { index } of head.matchAll(VERDICT_FIELD)) {
    if (index > from) kept.push(mail.subarray(from, index));
    from = fieldEnd(head, index);
  }
  return from === 0 ? mail : Buffer.concat([...kept, mail.subarray(from)]);
}

/** The pieces of a mail with the verdict put before its first header. */
export function withVerdict(mail: Buffer, status: Status): Buffer[] {
  const head = mail.toString("latin1", 0, firstEmptyLine(mail));
  // An envelope line and a byte-order mark must stay first, and an indented line would read as part of our header.
  const isDisplaced = /^(?:From (?! *:)|\xef\xbb\xbf|[ \t])/.test(head);
  const at = isDisplaced ? fieldEnd(head, 0) : 0;
  const firstFeed = mail.indexOf(10, at) < 0 ? mail.indexOf(10) : mail.indexOf(10, at);
  const lineEnd = mail[firstFeed - 1] === 13 ? "\r\n" : "\n";
  const opening = at > 0 && mail[at - 1] !== 10 ? lineEnd : "";
  const headers = statusHeaders(status).map((header) => header + lineEnd);
  return [mail.subarray(0, at), Buffer.from(opening + headers.join("")), mail.subarray(at)];
}

/** A mail past a limit is marked as skipped. */
export async function unlessPastLimit<T extends Status>(judge: () => Promise<T>): Promise<T | Status> {
  try {
    return await judge();
  } catch (error) {
    if (error instanceof LimitError) return SKIPPED;
    throw error;
  }
}

/** The pieces of the marked mail. Apart from the two verdict headers, every byte is as it came. */
export async function filterMail(bytes: Buffer, classifier: Classifier): Promise<Buffer[]> {
  const mail = withoutVerdict(bytes);
  const status = await unlessPastLimit(async () =>
    statusOf(classifier.classify(await parseMail(mail)), classifier.decision),
  );
  return withVerdict(mail, status);
}
