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

/** Done before a text is scanned, so that the scan has no rare path. */
function classifyNew(codes: Uint16Array, length: number): void {
  for (let at = 0; at < length; at++)
    if (classes[codes[at]] === UNSEEN) classes[codes[at]] = classify(String.fromCharCode(codes[at]));
}

/** Every repetition is bounded or cannot fail, which keeps the search linear. */
const ADDRESS =
  /(?:\b(?:https?|ftp):\/\/|\bwww\.(?=[^\s.]))[^\s<>"\u3000-\u9fff]+|@[a-z\d][a-z\d-]{0,62}(?:\.[a-z\d-]{1,63}){1,8}|\.[a-z]{2,12}(?![\w@-]|\.[a-z\d])/gi;
const LOCAL_PART = /[\w.+%=-]/;

const [SPACE, COMMA, DOT] = [32, 44, 46];
/** How far a scan may look past the end of a text. */
const LOOK_AHEAD = 4;

function numberEnd(codes: Uint16Array, start: number): number {
  let at = start;
  while (
    classes[codes[at]] === DIGIT ||
    ((codes[at] === DOT || codes[at] === COMMA) && classes[codes[at + 1]] === DIGIT)
  )
    at++;
  return at;
}

const afterSpace = (codes: Uint16Array, at: number): number => at + +(codes[at] === SPACE);

/** The words, numbers and addresses of a text, as offsets. One instance is reused from text to text. */
export class Tokens {
  count = 0;
  kinds = new Uint8Array(0);
  starts = new Int32Array(0);
  ends = new Int32Array(0);
  /** Two numbers a token, which are equal for tokens that clean to the same word for certain. */
  keys = new Int32Array(0);
  /** The text again, with some zeros after it: a typed array reads twice as fast as a string. */
  codes = new Uint16Array(0);
  private codeBytes = Buffer.from(this.codes.buffer);

  scan(text: string): this {
    this.count = 0;
    if (this.kinds.length < text.length + LOOK_AHEAD) {
      const room = 2 * text.length + LOOK_AHEAD;
      this.kinds = new Uint8Array(room);
      this.starts = new Int32Array(room);
      this.ends = new Int32Array(room);
      this.keys = new Int32Array(2 * room);
      this.codes = new Uint16Array(room);
      this.codeBytes = Buffer.from(this.codes.buffer);
    }
    this.codeBytes.write(text, "utf16le");
    this.codes.fill(0, text.length, text.length + LOOK_AHEAD);
    if (/[^\0-\x7f]/.test(text)) classifyNew(this.codes, text.length);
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
      this.scanWords(done, start);
      done = ADDRESS.lastIndex;
      this.add(isEmail ? Kind.email : Kind.url, start, done);
    }
    this.scanWords(done, text.length);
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

  private scanWords(from: number, to: number): void {
    const { codes } = this;
    let at = from;
    while (at < to) {
      const start = at;
      let code = codes[at++];
      let found = classes[code];
      if (found === OTHER || found === MARK) continue;
      if (found === DIGIT || found === CURRENCY) {
        at = this.scanAmount(start, to);
        continue;
      }
      let high = Math.imul(code < 128 ? code | 32 : code, 0x01000193);
      let low = high >>> 8;
      for (const end = found === LETTER ? to : at; at < end; at++) {
        code = codes[at];
        found = classes[code];
        if (found !== LETTER && found !== MARK) break;
        if (code < 128) code |= 32;
        high = Math.imul(high ^ code, 0x01000193);
        low = (Math.imul(low, 0x2f0b4c47) + code) | 0;
      }
      this.add(Kind.word, start, at, high, low | 0);
    }
  }

  /** A number, with a currency sign before or after it, or a sign alone. Returns where it ends. */
  private scanAmount(start: number, to: number): number {
    const { codes } = this;
    let end = start;
    let kind: number = Kind.money;
    if (classes[codes[start]] === CURRENCY) {
      while (classes[codes[end]] === CURRENCY) end++;
      if (classes[codes[afterSpace(codes, end)]] === DIGIT) end = numberEnd(codes, afterSpace(codes, end));
    } else {
      end = numberEnd(codes, start);
      const sign = afterSpace(codes, end);
      const signsNextNumber = classes[codes[sign === end ? sign + 1 : afterSpace(codes, sign + 1)]] === DIGIT;
      if (classes[codes[sign]] === CURRENCY && !signsNextNumber) end = sign + 1;
      else kind = Kind.number;
    }
    this.add(kind, start, Math.min(end, to));
    return end;
  }
}
