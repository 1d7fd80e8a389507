import { wideEncoding } from "./charset";
import { isWellKnownField, readHeaderBlock } from "./header-block";
import { contentOf, isMail, type Part } from "./part";

/** What a person can open and read of an attachment. */
export type Readable = "mail" | "html" | "svg" | "calendar" | "text";

const KINDS: { kind: Readable; type: RegExp; name: RegExp; start: RegExp | undefined }[] = [
  { kind: "mail", type: /^message\/(?:rfc822|global)$/, name: /\.(?:eml|mht|mhtml)$/i, start: undefined },
  { kind: "svg", type: /^image\/svg/, name: /\.svg$/i, start: /^\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype )?svg[\s>]/i },
  { kind: "html", type: /\/x?html/, name: /\.[sx]?html?$/i, start: /^\s*<(?:!doctype html|html|head|body)[\s>]/i },
  { kind: "calendar", type: /\/(?:(?:x-v)?calendar|ics)$/, name: /\.[iv]cs$/i, start: /^\s*begin:vcalendar/i },
  { kind: "text", type: /^text\/(?:plain|csv|(?:x-)?markdown)$/, name: /\.(?:te?xt|md|csv)$/i, start: undefined },
];

/** The types that mail programs give to a file that they do not know. */
const UNTYPED = /^text\/plain$|\/(?:(?:x-)?octet-?stream|(?:x-|force-)download|(?:x-)?unknown|binary|xml|eml)$/;

function isMailStart(start: Buffer): boolean {
  const names = readHeaderBlock(start).fields.map(({ name }) => name);
  return names.filter(isWellKnownField).length >= 3 && (names.includes("from") || names.includes("received"));
}

/** A file's type decides; where that says nothing, its name does, and then its first bytes. */
export function readableKind(part: Part): Readable | undefined {
  if (isMail(part)) return "mail";
  const typed = KINDS.find(({ type }) => type.test(part.type))?.kind;
  if (!UNTYPED.test(part.type)) return typed;
  const bytes = contentOf(part, 4096);
  if ((bytes.includes(0) && !wideEncoding(bytes)) || /^(?:%PDF-|\{\\rt)/.test(bytes.toString("latin1", 0, 5)))
    return undefined;
  const named = KINDS.find(({ name }) => name.test(part.filename))?.kind;
  if (named) return named;
  const text = bytes.toString().replace(/^\ufeff/, "");
  return KINDS.find(({ start }) => start?.test(text))?.kind ?? (isMailStart(bytes) ? "mail" : typed);
}

/** Rewrites what XML has and HTML lacks: empty elements and CDATA. */
export function svgAsHtml(svg: string): string {
  const unwrapped = svg.replace(/<!\[CDATA\[(.*?)(?:\]\]>|$)/gs, (_, text: string) => text.replaceAll("<", "&lt;"));
  return unwrapped.replace(/<([a-z][\w:-]{0,40})(\s[^<>]*)?\/>/gi, "<$1$2></$1>");
}
