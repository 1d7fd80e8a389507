import type { Message } from "../message/message";
import type { Cleaner } from "../text/clean";
import { Kind } from "../text/tokens";
import { isAlphanumeric, shapeOf } from "./folding";
import { HASH_START, hashText, step } from "./hash";
import { addNamed, addTokens } from "./header-features";
import type { Namer, RowBuilder } from "./rows";

const MAX_LINK_LENGTH = 300;

/** How a message is built: its HTML, its attachments and its disguises. */
export function addMarkup(row: RowBuilder, message: Message, disguises: string[], namer?: Namer): void {
  for (const { tag, attribute, value } of message.markup) {
    const hash = hashText(value, step(hashText(attribute, step(hashText(tag), 32)), 61));
    row.add(hash);
    namer?.(row.bucketOf(hash), `<${tag}${attribute && ` ${attribute}`}${value && `="${value}"`}>`);
  }
  for (const { name, type } of message.attachments) {
    addNamed(row, `attachment of type ${type}`, namer);
    addTokens(row, "attachment", name.replaceAll(".", " ."), namer);
  }
  for (const disguise of disguises) addNamed(row, `disguise: ${disguise}`, namer);
}

function addLinkWords(row: RowBuilder, text: string, from: number, to: number, namer?: Namer): void {
  const end = Math.min(to, from + MAX_LINK_LENGTH);
  for (let at = from; at < end; at++) {
    const start = at;
    let hash = HASH_START;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code < 128 && !isAlphanumeric(code)) break;
      hash = step(hash, shapeOf(code) | 32);
    }
    if (at === start) continue;
    row.add(hash);
    namer?.(row.bucketOf(hash), text.slice(start, at).toLowerCase().replace(/\d/g, "0"));
  }
}

/** The words inside URLs and addresses, which the cleaned text has only as placeholders. */
export function addLinks(row: RowBuilder, message: Message, cleaner: Cleaner, namer?: Namer): void {
  const { kinds, starts, ends, count } = cleaner.tokens;
  for (let token = 0; token < count; token++) {
    const kind = kinds[token];
    if (kind === Kind.url || kind === Kind.email) addLinkWords(row, cleaner.text, starts[token], ends[token], namer);
  }
  for (const link of message.links) addLinkWords(row, link, 0, link.length, namer);
}
