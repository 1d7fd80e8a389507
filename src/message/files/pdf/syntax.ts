// PDF's values (ISO 32000, 7.3). The text is Latin-1, so that a character is a byte.
import type { FileBudget } from "../budget";

export class Reference {
  constructor(readonly number: number) {}
}

/** A bare word, such as an operator. */
export class Keyword {
  constructor(readonly word: string) {}
}

export type Dictionary = Map<string, Value>;

export class Stream {
  constructor(
    readonly dictionary: Dictionary,
    /** Decrypts, but does not unpack. */
    readonly stored: () => Buffer,
  ) {}
}

/** A name is a string, and a string is bytes. */
export type Value = number | string | Buffer | Keyword | Reference | Stream | Dictionary | Value[] | undefined;

const MAX_NESTING = 50;
const TOKEN = /[\0\t\n\f\r ]*(?:(%[^\r\n]*)|(<<|>>|[[\](){}>])|<([^<>]*)>?|(\/?)([^\0\t\n\f\r %()/<>[\]{}]*))/y;
const NUMBER = /^[+-]{0,2}(?:\d|\.\d)[\d.-]*$/;
const REFERENCE = /[\t\n\r ]{1,9}\d{1,5}[\t\n\r ]{1,9}R\b/y;
const IN_STRING = /\\(?:([0-7]{1,3})|\r\n?|\n|(.))|[()]/gs;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };

export function fromHex(digits: string): Buffer {
  const plain = digits.replace(/[^\da-f]+/gi, "");
  return Buffer.from(plain.length % 2 ? `${plain}0` : plain, "hex");
}

export class Lexer {
  constructor(
    readonly text: string,
    public at: number,
    private readonly budget: FileBudget,
    private readonly decrypt: (bytes: Buffer) => Buffer = (bytes) => bytes,
  ) {}

  /** Undefined at the end. */
  next(depth = 0): Value {
    if (depth > MAX_NESTING) throw new Error("its values are nested too deeply");
    while (this.at < this.text.length) {
      TOKEN.lastIndex = this.at;
      const [whole, comment, sign, hex, slash, word] = TOKEN.exec(this.text) as RegExpExecArray;
      this.at += whole.length;
      this.budget.spendSteps(1 + (whole.length >> 4));
      if (comment) continue;
      if (hex !== undefined) return this.decrypt(fromHex(hex));
      if (sign === "(") return this.decrypt(this.string());
      if (sign === "[") return this.until("]", depth);
      if (sign === "<<") return this.dictionary(depth);
      if (slash) return word.replace(/#([\da-f]{2})/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)));
      if (!sign && NUMBER.test(word)) return this.numberOrReference(Number.parseFloat(word) || 0);
      if (sign || word) return new Keyword(sign || word);
    }
    return undefined;
  }

  private numberOrReference(number: number): Value {
    REFERENCE.lastIndex = this.at;
    if (!REFERENCE.test(this.text)) return number;
    this.at = REFERENCE.lastIndex;
    return new Reference(number);
  }

  private until(end: string, depth: number): Value[] {
    const values: Value[] = [];
    for (let value = this.next(depth + 1); value !== undefined; value = this.next(depth + 1)) {
      if (value instanceof Keyword && (value.word === end || value.word === "endobj")) break;
      values.push(value);
    }
    return values;
  }

  private dictionary(depth: number): Dictionary {
    const values = this.until(">>", depth);
    const dictionary: Dictionary = new Map();
    for (let at = 0; at < values.length; at++) {
      const key = values[at];
      if (typeof key === "string") dictionary.set(key, values[++at]);
    }
    return dictionary;
  }

  private string(): Buffer {
    let bytes = "";
    for (let open = 1; open > 0; ) {
      IN_STRING.lastIndex = this.at;
      const match = IN_STRING.exec(this.text);
      const end = match?.index ?? this.text.length;
      this.budget.spendSteps(1 + ((end - this.at) >> 4));
      bytes += this.text.slice(this.at, end);
      this.at = match ? IN_STRING.lastIndex : end;
      if (!match) break;
      const [found, octal, sign = ""] = match;
      if (found[0] === "\\") bytes += octal ? String.fromCharCode(Number(`0o${octal}`) & 255) : (ESCAPES[sign] ?? sign);
      else open += found === "(" ? 1 : -1;
      if (found[0] !== "\\" && open > 0) bytes += found;
    }
    return Buffer.from(bytes, "latin1");
  }
}
