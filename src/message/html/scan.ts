import { Tag } from "./tag";
import { type HtmlListener, tokenizeAny } from "./tokenize";

// The fast path. Regular expressions are native code from the start, while a tokenizer in JavaScript is slow until
// each thread has compiled it. Every repetition here can end in one way only, which keeps a failed match linear.

/** In these patterns `_` stands for HTML's white space. */
const pattern = (source: string): RegExp => new RegExp(source.replaceAll("_", "\\t\\n\\f\\r "), "iy");

const NAME = "[a-z][^_/>]*(?=[_/>])";
const ATTRIBUTE_NAME = "[^_/>][^_/>=]*(?=[_/>=])";
const VALUE = `"[^"]*"|'[^']*'|(?![_"'])[^_>]*(?=[_>])`;

const OPENING = pattern(`<${NAME}(?:[_/]*${ATTRIBUTE_NAME}(?:[_]*=[_]*(?:${VALUE})|(?![_]*=))){0,100}[_/]*>`);
const TAG_NAME = pattern(NAME);
const ATTRIBUTE = pattern(`[_/]*(${ATTRIBUTE_NAME})(?:[_]*=[_]*(${VALUE}))?`);
const COMMENT = pattern("<(?:!--(?!-?>)[^]*?--!?|(?:\\?|!(?!--|\\[CDATA|doctype))[^>]*)>");
const DOCTYPE = pattern("<!doctype[^>]*>");

/** What is in these elements is text, whatever it looks like. The library takes two control characters for `<` and `/`. */
const RAW_CONTENTS = new Map(
  "script style title textarea iframe noembed noframes xmp"
    .split(" ")
    .map((name) => [name, pattern(`[^\\x0f\\x1c]*?(?=</${name}[_/>])`)]),
).set("plaintext", /[\s\S]*/y);

const MAX_REMEMBERED = 5000;
/** A longer tag mostly holds a link that is used once. */
const MAX_REMEMBERED_LENGTH = 500;

/** Where a match that starts at `from` ends; -1 if there is none. */
function matchEnd(sticky: RegExp, text: string, from: number): number {
  sticky.lastIndex = from;
  return sticky.test(text) ? sticky.lastIndex : -1;
}

function parseTag(source: string): Tag {
  ATTRIBUTE.lastIndex = matchEnd(TAG_NAME, source, 1);
  const tag = new Tag(source.slice(1, ATTRIBUTE.lastIndex));
  for (let match = ATTRIBUTE.exec(source); match; match = ATTRIBUTE.exec(source)) {
    const value = match[2] ?? "";
    tag.addAttribute(match[1], value[0] === '"' || value[0] === "'" ? value.slice(1, -1) : value);
  }
  return tag;
}

/** Each method reads what starts at `at` and gives its end, or gives -1 and tells the listener nothing. */
class Scanner {
  /** A mail repeats a few tags hundreds of times. Keeping them from mail to mail costs more than it saves. */
  private readonly tags = new Map<string, Tag>();

  constructor(
    private readonly html: string,
    private readonly listener: HtmlListener,
  ) {}

  next(at: number): number {
    const second = this.html[at] === "<" ? (this.html[at + 1] ?? "") : "";
    if (second === "/") return this.closing(at);
    if (second === "!" || second === "?") return this.comment(at);
    const isLetter = (second >= "a" && second <= "z") || (second >= "A" && second <= "Z");
    return isLetter ? this.opening(at) : this.text(at);
  }

  private text(at: number): number {
    const found = this.html.indexOf("<", at + 1);
    const end = found < 0 ? this.html.length : found;
    this.listener.text(this.html.slice(at, end));
    return end;
  }

  private opening(at: number): number {
    const { html } = this;
    const end = matchEnd(OPENING, html, at);
    if (end < 0) return -1;
    const source = html.slice(at, end);
    const tag = source.length > MAX_REMEMBERED_LENGTH ? parseTag(source) : this.knownTag(source);
    const raw = RAW_CONTENTS.get(tag.name);
    const contentEnd = raw ? matchEnd(raw, html, end) : end;
    if (contentEnd < 0) return -1;
    this.listener.open(tag);
    if (contentEnd > end) this.listener.text(html.slice(end, contentEnd));
    return contentEnd;
  }

  private knownTag(source: string): Tag {
    const known = this.tags.get(source);
    if (known) return known;
    const tag = parseTag(source);
    if (this.tags.size < MAX_REMEMBERED) this.tags.set(source, tag);
    return tag;
  }

  private closing(at: number): number {
    const nameEnd = matchEnd(TAG_NAME, this.html, at + 2);
    const bracket = nameEnd < 0 ? -1 : this.html.indexOf(">", nameEnd);
    if (bracket < 0) return -1;
    this.listener.close(this.html.slice(at + 2, nameEnd));
    return bracket + 1;
  }

  private comment(at: number): number {
    const end = matchEnd(COMMENT, this.html, at);
    if (end < 0) return matchEnd(DOCTYPE, this.html, at);
    this.listener.comment();
    return end;
  }
}

/** Reads HTML as `tokenizeAny` does, and leaves the rest to that from the first unusual construct on. */
export function tokenize(html: string, listener: HtmlListener): void {
  const scanner = new Scanner(html, listener);
  for (let at = 0; at < html.length && !listener.isFull; ) {
    const end = scanner.next(at);
    if (end < 0) {
      tokenizeAny(html.slice(at), listener);
      return;
    }
    at = end;
  }
}
