import { startsWithHeaders } from "../message/header-block";
import type { Format } from "./entry";
import { startsLikeMbox } from "./mbox";

const SAMPLE_BYTES = 32_768;

export function sampleLines(head: Buffer): string[] {
  const lines = head.toString("utf8", 0, SAMPLE_BYTES).split(/\r\n|\r|\n/);
  if (head.length > SAMPLE_BYTES && lines.length > 2) lines.pop();
  return lines.filter((line) => line.trim());
}

export function nearlyAll<T>(items: T[], test: (item: T) => boolean, share = 0.8): boolean {
  return items.length > 0 && items.filter(test).length >= share * items.length;
}

function hasEnding(path: string, endings: string): boolean {
  return new RegExp(`\\.(?:${endings})(?:\\.gz)?$`, "i").test(path);
}

/** Apple Mail's .emlx is the mail's length on a line, the mail, and then a property list. */
export function withoutEmlxFrame(bytes: Buffer, path: string): Buffer {
  if (!(bytes[0] >= 48 && bytes[0] <= 57)) return bytes;
  const line = /^(\d{1,10}) *\r?\n/.exec(bytes.toString("latin1", 0, 32));
  if (!line) return bytes;
  const mail = bytes.subarray(line[0].length, line[0].length + Number(line[1]));
  return hasEnding(path, "emlx") || (startsWithHeaders(mail) && bytes.includes("<plist")) ? mail : bytes;
}

export const isNamedAsMail = (path: string): boolean => /\.emlx?(?:\.gz)?$/i.test(path);

export function looksLikeJson(lines: string[]): boolean {
  return (
    nearlyAll(lines, (line) => /^\s*\{\s*".*\}\s*,?\s*$/.test(line)) ||
    /^\s*\[\s*\{\s*"/.test(lines.slice(0, 3).join(""))
  );
}

const LABEL_FIRST = /^(?:"?(?:spam|ham|normal)"?[\t,;|]|[01]\t|__label__)/i;
const LABEL_LAST = /(?:[\t,;|]"?(?:spam|ham|normal)"?|\t[01])$/i;

function looksLikeTable(path: string, lines: string[]): boolean {
  if (hasEnding(path, "csv|tsv|tab|jsonl|ndjson") || looksLikeJson(lines)) return true;
  return lines.length > 1 && [LABEL_FIRST, LABEL_LAST].some((label) => nearlyAll(lines, (line) => label.test(line)));
}

/** The form of a file that holds one message, unless it is a mailbox: one in a folder, or standard input. */
export function sniffMessage(path: string, head: Buffer): Format {
  if (startsLikeMbox(head)) return "mbox";
  return isNamedAsMail(path) || startsWithHeaders(withoutEmlxFrame(head, path)) ? "mail" : "text";
}

/** The form of a file that was named by itself. */
export function sniffFile(path: string, head: Buffer): Format {
  const asMessage = sniffMessage(path, head);
  if (asMessage === "mbox" || isNamedAsMail(path)) return asMessage;
  const lines = sampleLines(head);
  if (asMessage === "text") return looksLikeTable(path, lines) ? "table" : "lines";
  if (lines.length > 1 && nearlyAll(lines, (line) => /^subject:/i.test(line), 0.7)) return "lines";
  return hasEnding(path, "csv|tsv") ? "table" : "mail";
}
