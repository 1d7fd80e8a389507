// What stands before a mail that a person has copied out of a mail program.
import { startsWithHeaders } from "./header-block";

const MAX_PREAMBLE_BYTES = 65_536;

/** As Latin-1: white space, and the UTF-8 of no-break and zero-width spaces. */
const BLANK = "(?:[ \\t\\r\\n\\f]|\\xc2\\xa0|\\xe2\\x80[\\x80-\\x8b]|\\xef\\xbb\\xbf)";
/** In any language, a few words between dashes; a bare rule; and the wordings that have no dashes. */
const TITLE =
  "(?:[-_=]{2,80}(?:[^-_=:\\r\\n][^:\\r\\n]{0,78}[-_=]{2})?|(?:begin )?(?:original|forwarded) (?:message|e-?mail):?)";
const PREAMBLE = new RegExp(`^${BLANK}*(?:${TITLE}[ \\t]*\\r?\\n${BLANK}*){0,3}`, "i");
/** Gmail's "Show original" has a summary and two buttons above the mail. */
const SUMMARY = /^\s*Original Message\s[\s\S]{0,3000}?\sCopy to clipboard\s+/i;

/** A mail that was indented as a whole would be one long header. */
function unindented(mail: Buffer, indent: string): Buffer {
  const isIndented = indent !== "" && !/\n[^ \t\r\n]/.test(mail.toString("latin1", 0, 1024));
  return isIndented ? Buffer.from(mail.toString("latin1").replaceAll(`\n${indent}`, "\n"), "latin1") : mail;
}

/** The mail behind blank space and a line such as "-----Original Message-----". Anything else comes back as it is. */
export function withoutPreamble(bytes: Buffer): Buffer {
  if (!/^(?:[^a-z\d]|begin |original |forwarded )/i.test(bytes.toString("latin1", 0, 10))) return bytes;
  const start = bytes.toString("latin1", 0, MAX_PREAMBLE_BYTES);
  const preamble = (SUMMARY.exec(start) ?? PREAMBLE.exec(start))?.[0];
  if (!preamble) return bytes;
  const lastLine = preamble.slice(preamble.lastIndexOf("\n") + 1);
  const mail = unindented(bytes.subarray(preamble.length), /^[ \t]+$/.test(lastLine) ? lastLine : "");
  return startsWithHeaders(mail) ? mail : bytes;
}
