import type { Tokenizer, TokenizerCallbacks } from "htmlparser2";
import { MAX_TEXT_LENGTH } from "./limits";
import { emptyMessage, type Message, noteDisguise } from "./message";
import {
  applyStyle,
  attributeStyle,
  isHidden,
  type Look,
  PAGE_LOOK,
  StyleSheet,
  withUnknownBackground,
} from "./visibility";

const tags = (names: string): Set<string> => new Set(names.split(" "));

const BLOCKS = tags(
  "address article aside blockquote body br button caption center dd div dl dt fieldset figure footer form h1 h2 h3 h4 h5 h6 header hr img input li main nav ol option p pre section select table tbody td textarea tfoot th thead tr ul",
);
const EMPTY = tags("area base br col embed hr img input link meta param source wbr");
const NOT_TEXT = tags("script style title template");
/** Opening one of these closes an open one of the same name. */
const SIBLINGS = tags("p li dd dt td th tr option a");
const LINK_ATTRIBUTES = tags("href src action background");

const MAX_OPEN_ELEMENTS = 20_000;
const MAX_MARKUP = 3000;
const MAX_LINKS = 300;
const MAX_VALUE_LENGTH = 20;
const LETTER = /[\p{sc=Latin}\p{sc=Cyrillic}]/u;

/** Collects visible text from htmlparser2's tokens. Its tree builder is not used: deep nesting makes that quadratic. */
class HtmlReader implements TokenizerCallbacks {
  text = "";
  tokenizer: Tokenizer | undefined;
  private readonly sheet = new StyleSheet();
  private readonly open: { tag: string; outside: Look }[] = [];
  private readonly openCounts = new Map<string, number>();
  private readonly looks = new Map<string, { parent: Look; look: Look }>();
  private look = PAGE_LOOK;
  private tag = "";
  private attribute = "";
  private value = "";
  private presentation = "";
  private inlineStyle = "";
  private lastCharacter = " ";
  /** What stood between the last visible text and here, if it leaves no gap on the screen. */
  private interruption = "";

  constructor(
    private readonly html: string,
    private readonly message: Message,
  ) {}

  onopentagname(start: number, end: number): void {
    this.tag = this.html.slice(start, end).toLowerCase();
    this.presentation = this.sheet.styleOf(this.tag);
    this.inlineStyle = "";
    this.noteMarkup("", "");
  }

  onattribname(start: number, end: number): void {
    this.attribute = this.html.slice(start, end).toLowerCase();
    this.value = "";
  }

  onattribdata(start: number, end: number): void {
    this.value += this.html.slice(start, end);
  }

  onattribentity(codePoint: number): void {
    this.value += String.fromCodePoint(codePoint);
  }

  onattribend(): void {
    const { attribute, message } = this;
    const value = this.value.trim().toLowerCase();
    const isLink = LINK_ATTRIBUTES.has(attribute);
    if (isLink && message.links.length < MAX_LINKS) message.links.push(value.slice(0, 300));
    this.noteMarkup(attribute, isLink || value.length > MAX_VALUE_LENGTH ? "" : value);
    if (attribute === "style") this.inlineStyle = value.slice(0, 4000);
    else if (this.presentation.length < 4000) this.presentation += this.styleFor(attribute, value);
  }

  private styleFor(attribute: string, value: string): string {
    if (attribute !== "class" && attribute !== "id") return attributeStyle(this.tag, attribute, value);
    if (this.sheet.isEmpty) return "";
    const prefix = attribute === "id" ? "#" : ".";
    return value.split(" ", 8).reduce((style, name) => style + this.sheet.styleOf(prefix + name), "");
  }

  onopentagend(): void {
    const { tag } = this;
    const parent = this.open.at(-1)?.tag;
    if (parent === "p" ? BLOCKS.has(tag) && !EMPTY.has(tag) : parent === tag && SIBLINGS.has(tag)) this.pop();
    this.passTag(tag);
    if (EMPTY.has(tag) || this.open.length >= MAX_OPEN_ELEMENTS) return;
    this.open.push({ tag, outside: this.look });
    this.openCounts.set(tag, (this.openCounts.get(tag) ?? 0) + 1);
    const style = this.presentation + this.inlineStyle;
    if (style) this.look = this.styled(style);
    if (this.sheet.hasOtherColours) this.look = withUnknownBackground(this.look);
  }

  /** A mail repeats a few styles hundreds of times. */
  private styled(style: string): Look {
    const known = this.looks.get(style);
    if (known?.parent === this.look) return known.look;
    const look = applyStyle(this.look, style);
    if (this.looks.size < MAX_MARKUP || known) this.looks.set(style, { parent: this.look, look });
    return look;
  }

  onselfclosingtag(): void {
    this.onopentagend();
  }

  onclosetag(start: number, end: number): void {
    const tag = this.html.slice(start, end).toLowerCase();
    this.passTag(tag);
    if (this.openCounts.get(tag)) while (this.pop() !== tag);
  }

  private pop(): string | undefined {
    const element = this.open.pop();
    if (!element) return undefined;
    this.look = element.outside;
    this.openCounts.set(element.tag, (this.openCounts.get(element.tag) ?? 1) - 1);
    return element.tag;
  }

  private passTag(tag: string): void {
    if (!BLOCKS.has(tag)) this.interruption ||= "tag inside a word";
    else if (!this.look.isGone && this.lastCharacter !== "\n") {
      this.text += "\n";
      this.lastCharacter = "\n";
    }
  }

  oncomment(): void {
    this.interruption = "comment inside a word";
  }

  ontext(start: number, end: number): void {
    this.addText(this.html.slice(start, end));
  }

  ontextentity(codePoint: number): void {
    this.addText(String.fromCodePoint(codePoint));
  }

  private addText(text: string): void {
    const parent = this.open.at(-1)?.tag ?? "";
    if (parent === "style") this.sheet.add(text);
    if (NOT_TEXT.has(parent) || this.openCounts.get("template")) return;
    if (!/\S/.test(text)) {
      if (this.look.isGone || this.lastCharacter <= " ") return;
      this.text += " ";
      this.lastCharacter = " ";
    } else if (isHidden(this.look)) {
      noteDisguise(this.message.disguises, "hidden text");
      return;
    } else {
      const splitsWord = this.interruption && LETTER.test(this.lastCharacter) && LETTER.test(text[0]);
      if (splitsWord) noteDisguise(this.message.disguises, this.interruption);
      this.text += text.length > 1000 ? text.replace(/\s+/g, " ") : text;
      this.lastCharacter = text[text.length - 1];
      if (this.text.length > 4 * MAX_TEXT_LENGTH) this.tokenizer?.pause();
    }
    this.interruption = "";
  }

  private noteMarkup(attribute: string, value: string): void {
    const { markup } = this.message;
    const hasPlainNames = this.tag.length <= MAX_VALUE_LENGTH && attribute.length <= MAX_VALUE_LENGTH;
    if (hasPlainNames && markup.length < MAX_MARKUP) markup.push({ tag: this.tag, attribute, value });
  }

  oncdata(): void {}
  ondeclaration(): void {}
  onprocessinginstruction(): void {}
  onend(): void {}
}

/** Gives the text that a reader would see, and adds the markup, links and disguises to `message`. */
export function readHtml(html: string, message: Message): string {
  const { Tokenizer }: typeof import("htmlparser2") = require("htmlparser2");
  const reader = new HtmlReader(html, message);
  reader.tokenizer = new Tokenizer({ decodeEntities: true }, reader);
  reader.tokenizer.write(html);
  reader.tokenizer.end();
  return reader.text;
}

const EVERY_CONSTRUCT = `<!DOCTYPE html><?xml x?><![CDATA[x]]><![if x]><HTML><title>t &amp; t</title><style>.a,p>b{color:#fff;background:red}</style>
<script>a<b</script><body bgcolor=white text='#000' class="a" id = b hidden><p style="font-size:1em;display:block;visibility:visible;opacity:1;font:9px x;height:1px;left:0;color:rgb(1,2,3)">a<!-- c -->b<b>c</b >d
<a href=http://x/?a=1&b&amp;c title="&lt;&#65;" / >&nbsp;&eacute;&notit;&copy &#x41;&#65 & < <3</a></x></ ></><br/><font size=1 color=#fff>h</font><textarea>x</textarea><li><li>\u2019`;

/**
 * For a thread that is about to read much mail. V8 compiles the tokenizer again each time that it meets a construct
 * for the first time, a dozen times in all; showing it every one first saves most of that.
 */
export function primeHtmlReader(): void {
  for (let round = 0; round < 8; round++) readHtml(EVERY_CONSTRUCT, emptyMessage());
}
