import { bareLink } from "./bare-links";

export const Kind = { word: 0, url: 1, email: 2, number: 3, money: 4 } as const;

/** What stands for each kind of token but a word. */
export const PLACEHOLDERS = ["", "xurlx", "xemailx", "xnumberx", "xmoneyx"];

const UNSEEN = 0;
const OTHER = 1;
const LETTER = 2;
const MARK = 3;
const DIGIT = 4;
const CURRENCY = 5;
/** A letter of a script that is written without spaces. */
const SYLLABLE = 6;

const classes = new Uint8Array(0x10000);
classes.fill(OTHER, 0, 128).fill(DIGIT, 48, 58).fill(LETTER, 65, 91).fill(LETTER, 97, 123).fill(CURRENCY, 36, 37);

function classify(character: string): number {
  if (/[\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u.test(character)) {
    if (/[\p{L}\p{M}]/u.test(character)) return SYLLABLE;
  }
  if (/\p{L}/u.test(character)) return LETTER;
  if (/\p{M}/u.test(character)) return MARK;
  if (/\p{Nd}/u.test(character)) return DIGIT;
  return /\p{Sc}/u.test(character) ? CURRENCY : OTHER;
}

function classAt(text: string, at: number): number {
  if (at >= text.length) return OTHER;
  const code = text.charCodeAt(at);
  if (classes[code] === UNSEEN) classes[code] = classify(text[at]);
  return classes[code];
}

/** Every repetition is bounded or cannot fail, which keeps the search linear. */
const ADDRESS =
  /(?:\b(?:https?|ftp):\/\/|\bwww\.(?=[^\s.]))[^\s<>"\u3000-\u9fff]+|@[a-z\d][a-z\d-]{0,62}(?:\.[a-z\d-]{1,63}){1,8}|\.[a-z]{2,12}(?![\w@-]|\.[a-z\d])/gi;
const LOCAL_PART = /[\w.+%=-]/;

function numberEnd(text: string, start: number): number {
  let at = start;
  for (;;) {
    while (classAt(text, at) === DIGIT) at++;
    if ((text[at] !== "." && text[at] !== ",") || classAt(text, at + 1) !== DIGIT) return at;
    at++;
  }
}

const afterSpace = (text: string, at: number): number => (at < text.length && text[at] === " " ? at + 1 : at);

/** The words, numbers and addresses of a text, as offsets. One instance is reused from text to text. */
export class Tokens {
  count = 0;
  kinds = new Uint8Array(1024);
  starts = new Int32Array(1024);
  ends = new Int32Array(1024);
  /** Two numbers a token, which are equal for tokens that clean to the same word for certain. */
  keys = new Int32Array(2048);
  /** The text again: a typed array reads twice as fast as a string. */
  private codes = new Uint16Array(1024);
  private codeBytes = Buffer.from(this.codes.buffer);

  scan(text: string): this {
    this.count = 0;
    if (this.kinds.length < text.length) {
      this.kinds = new Uint8Array(2 * text.length);
      this.starts = new Int32Array(2 * text.length);
      this.ends = new Int32Array(2 * text.length);
      this.keys = new Int32Array(4 * text.length);
      this.codes = new Uint16Array(2 * text.length);
      this.codeBytes = Buffer.from(this.codes.buffer);
    }
    this.codeBytes.write(text, "utf16le");
    let done = 0;
    ADDRESS.lastIndex = 0;
    for (let match = ADDRESS.exec(text); match; match = ADDRESS.exec(text)) {
      const isEmail = text[match.index] === "@";
      let start = match.index;
      if (text[start] === ".") {
        const link = bareLink(text, done, start, ADDRESS.lastIndex);
        // What was taken for an ending may be the start of a link, as in "see.http://…".
        [start, ADDRESS.lastIndex] = link ?? [start, start + 1];
        if (!link) continue;
      }
      while (isEmail && start > done && match.index - start < 64 && LOCAL_PART.test(text[start - 1])) start--;
      if (isEmail && start === match.index) continue;
      this.scanWords(text, done, start);
      done = ADDRESS.lastIndex;
      this.add(isEmail ? Kind.email : Kind.url, start, done);
    }
    this.scanWords(text, done, text.length);
    return this;
  }

  private add(kind: number, start: number, end: number, high = kind, low = 0): void {
    const token = this.count++;
    this.kinds[token] = kind;
    this.starts[token] = start;
    this.ends[token] = end;
    this.keys[2 * token] = high;
    this.keys[2 * token + 1] = low;
  }

  private scanWords(text: string, from: number, to: number): void {
    const { codes } = this;
    let at = from;
    while (at < to) {
      const start = at;
      let code = codes[at++];
      let found = classes[code] || classAt(text, start);
      if (found === OTHER || found === MARK) continue;
      if (found === DIGIT || found === CURRENCY) {
        at = this.scanAmount(text, start, to);
        continue;
      }
      let high = Math.imul(code < 128 ? code | 32 : code, 0x01000193);
      let low = high >>> 8;
      for (const end = found === LETTER ? to : at; at < end; at++) {
        code = codes[at];
        found = classes[code] || classAt(text, at);
        if (found !== LETTER && found !== MARK) break;
        if (code < 128) code |= 32;
        high = Math.imul(high ^ code, 0x01000193);
        low = (Math.imul(low, 0x2f0b4c47) + code) | 0;
      }
      this.add(Kind.word, start, at, high, low | 0);
    }
  }

  /** A number, with a currency sign before or after it, or a sign alone. Returns where it ends. */
  private scanAmount(text: string, start: number, to: number): number {
    let end = start;
    let kind: number = Kind.money;
    if (classAt(text, start) === CURRENCY) {
      while (classAt(text, end) === CURRENCY) end++;
      if (classAt(text, afterSpace(text, end)) === DIGIT) end = numberEnd(text, afterSpace(text, end));
    } else {
      end = numberEnd(text, start);
      const sign = afterSpace(text, end);
      const signsNextNumber = classAt(text, sign === end ? sign + 1 : afterSpace(text, sign + 1)) === DIGIT;
      if (classAt(text, sign) === CURRENCY && !signsNextNumber) end = sign + 1;
      else kind = Kind.number;
    }
    this.add(kind, start, Math.min(end, to));
    return end;
  }
}
