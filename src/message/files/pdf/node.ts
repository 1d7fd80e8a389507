import type { FileBudget } from "../budget";
import { unpackLzw } from "../lzw";
import { unfiltered } from "../pictures/samples";
import { fromHex, Keyword, Reference, Stream, type Value } from "./syntax";

const NOTHING = Buffer.alloc(0);
const MAX_LZW_BYTES = 2 ** 22;

export interface Objects {
  budget: FileBudget;
  resolve(reference: Reference): Value;
}

function fromAscii85(data: Buffer): Buffer {
  const digits = data
    .toString("latin1")
    .replace(/^\s*<~/, "")
    .split("~", 1)[0]
    .replace(/[^!-uz]+/g, "")
    .replaceAll("z", "!!!!!");
  const out = Buffer.alloc(4 * Math.ceil(digits.length / 5));
  for (let at = 0; at < digits.length; at += 5) {
    let value = 0;
    for (let digit = at; digit < at + 5; digit++)
      value = 85 * value + (digit < digits.length ? digits.charCodeAt(digit) - 33 : 84);
    out.writeUInt32BE(value >>> 0, (at / 5) * 4);
  }
  return out.subarray(0, out.length - ((5 - (digits.length % 5)) % 5));
}

function fromRuns(data: Buffer, budget: FileBudget): Buffer {
  const pieces: Buffer[] = [];
  for (let at = 0; at + 1 < data.length && data[at] !== 128; at += data[at] < 128 ? data[at] + 2 : 2) {
    budget.spendSteps(8);
    pieces.push(data[at] < 128 ? data.subarray(at + 1, at + 2 + data[at]) : Buffer.alloc(257 - data[at], data[at + 1]));
  }
  return Buffer.concat(pieces);
}

/** A value, with references followed. Whatever is missing or of another type reads as empty, as viewers take it. */
export class Node {
  readonly value: Value;

  constructor(
    value: Value,
    private readonly objects: Objects,
  ) {
    objects.budget.spendSteps();
    this.value = value instanceof Reference ? objects.resolve(value) : value;
  }

  get exists(): boolean {
    return this.value !== undefined && this.word !== "null";
  }

  /** A name, or `true` or `false`. */
  get word(): string {
    return typeof this.value === "string" ? this.value : this.value instanceof Keyword ? this.value.word : "";
  }

  get bytes(): Buffer {
    return Buffer.isBuffer(this.value) ? this.value : NOTHING;
  }

  /** A lone value is a list of one. */
  get list(): Node[] {
    if (Array.isArray(this.value)) return this.value.map((one) => new Node(one, this.objects));
    return this.exists ? [this] : [];
  }

  number(otherwise = 0): number {
    return typeof this.value === "number" ? this.value : otherwise;
  }

  get(key: string): Node {
    const dictionary = this.value instanceof Stream ? this.value.dictionary : this.value;
    return new Node(dictionary instanceof Map ? dictionary.get(key) : undefined, this.objects);
  }

  /** A stream's bytes, unpacked as far as a JPEG if they are one. */
  content(): Buffer {
    if (!(this.value instanceof Stream)) return this.bytes;
    const { budget } = this.objects;
    let data = this.value.stored();
    const parameters = this.get("DecodeParms").list;
    for (const [at, { word }] of this.get("Filter").list.entries()) {
      if (word.startsWith("DCT")) break;
      if (word.startsWith("Fl")) data = budget.inflate(data);
      else {
        budget.spendSteps(100 + (data.length >> 3));
        if (word.startsWith("LZW"))
          data = unpackLzw(data, { bits: 8, isPdf: true }, Math.min(MAX_LZW_BYTES, 100 * data.length));
        else if (word === "ASCII85Decode" || word === "A85") data = fromAscii85(data);
        else if (word === "ASCIIHexDecode" || word === "AHx") data = fromHex(data.toString("latin1"));
        else if (word === "RunLengthDecode" || word === "RL") data = fromRuns(data, budget);
        else if (word !== "Crypt") return NOTHING;
        budget.spendBytes(data.length);
      }
      const given = (key: string, otherwise: number): number => parameters[at]?.get(key).number(otherwise) ?? otherwise;
      if (given("Predictor", 1) < 10) continue;
      const samples = {
        width: given("Columns", 1),
        height: 0,
        bits: given("BitsPerComponent", 8),
        channels: given("Colors", 1),
      };
      data = Buffer.from(unfiltered(data, samples).buffer);
    }
    return data;
  }
}
