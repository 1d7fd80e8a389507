import type { Header, Message } from "../message/message";
import { combine, hashText, step } from "./hash";
import type { Namer, RowBuilder } from "./rows";

const MAX_FIELDS = 200;
const MAX_TOKENS = 60;
const MAX_VALUE_LENGTH = 4000;

/** What filters, mail readers and mailboxes add. It gives the label away, and new mail does not have it. */
const ADDED_LATER =
  /spam|junk|bogosity|^(?:status|lines|content-length)$|^x-(?:status|keywords|label|uidl?|imap.*|mozilla-.*|gmail-labels|gm-thrid|evolution.*|kmail-.*|account-key|folder|crm114.*|pmx.*|hashcash|sieve.*|virus.*|amavis.*|.*mailscanner.*|ms-exchange-organization-.*)$/;
const DATED = /date|time$|^expires$/;

function isTokenCharacter(code: number): boolean {
  const lower = code | 32;
  return (
    (lower >= 97 && lower <= 122) ||
    (code >= 48 && code <= 57) ||
    code > 127 ||
    code === 45 ||
    code === 46 ||
    code === 95
  );
}

/** Adds a value's tokens, tagged with `field`: once as they are, and once with each digit as 0. */
export function addTokens(row: RowBuilder, field: string, value: string, namer?: Namer): void {
  const tag = hashText(field);
  const length = Math.min(value.length, MAX_VALUE_LENGTH);
  for (let at = 0, tokens = 0; at < length && tokens < MAX_TOKENS; at++) {
    const start = at;
    let exact = step(tag, 58);
    let shape = exact;
    for (; at < length; at++) {
      const code = value.charCodeAt(at);
      if (!isTokenCharacter(code)) break;
      const folded = code >= 65 && code <= 90 ? code + 32 : code;
      exact = step(exact, folded);
      shape = step(shape, code >= 48 && code <= 57 ? 48 : folded);
    }
    if (at === start) continue;
    tokens++;
    row.add(exact);
    namer?.(row.bucketOf(exact), `${field}: ${value.slice(start, at).toLowerCase()}`);
    if (shape === exact) continue;
    row.add(shape);
    namer?.(row.bucketOf(shape), `${field}: ${value.slice(start, at).toLowerCase().replace(/\d/g, "0")}`);
  }
}

function undatedValue({ name, value }: Header, message: Message): string {
  if (name === "subject") return message.subject;
  if (name === "received" && value.includes(";")) return value.slice(0, value.lastIndexOf(";"));
  return DATED.test(name) ? "" : value;
}

export function addHeaders(row: RowBuilder, message: Message, namer?: Namer): void {
  let previous = "";
  let fields = 0;
  for (const header of message.headers) {
    const { name } = header;
    if (ADDED_LATER.test(name)) continue;
    if (++fields > MAX_FIELDS) break;
    const hash = hashText(name);
    row.add(hash);
    namer?.(row.bucketOf(hash), `has ${name}`);
    const pairHash = combine(hashText(previous), hashText(name));
    row.add(pairHash);
    namer?.(row.bucketOf(pairHash), previous ? `${name} after ${previous}` : `${name} first`);
    addTokens(row, name, undatedValue(header, message), namer);
    previous = name;
  }
}
