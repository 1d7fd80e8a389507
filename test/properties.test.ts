import fc from "fast-check";
import { expect, test } from "vitest";
import { withoutVerdict, withVerdict } from "../src/delivery/filter";
import { RequestReader } from "../src/delivery/spamd-request";
import { SKIPPED } from "../src/delivery/status";
import { InputError } from "../src/errors";
import { bucketSet, lookUp } from "../src/features/bucket-set";
import { Extractor } from "../src/features/extractor";
import { parseMessage } from "../src/message/parse";
import { pack, unpack } from "../src/model/packing";
import { resolveSettings } from "../src/model/settings";
import { FORMATS } from "../src/sources/entry";
import { fileEntries } from "../src/sources/file";
import { openInput } from "../src/sources/input";
import { quietContext } from "../src/sources/messages";
import { readFrames } from "../src/spark/frames";
import { ENVELOPE } from "./helpers";

fc.configureGlobal({ seed: 11, numRuns: 250 });

const madeOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: "max" }).map((list) => list.join(""));
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

async function* cut(bytes, lengths) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const end = at + lengths[turn % lengths.length];
    yield bytes.subarray(at, end);
    at = end;
  }
}

async function entries(bytes, format, lengths = [2 ** 20], side = "unknown") {
  const context = quietContext({ format }, [], side);
  const found = [];
  try {
    for await (const batch of fileEntries("f", await openInput("f", context, cut(bytes, lengths)), "named", context))
      found.push(...batch);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [error.message];
  }
  return found.map((entry) => ({ ...entry, bytes: entry.bytes?.toString("latin1") }));
}

// The kind of a file is told from its first few hundred bytes, so these start with more than that.
const PADDING = `${"pad ".repeat(100)}\n`;

test.each([
  ["lines", "utf8", PADDING, madeOf("a", "é", "明", "\n", "\r\n", "\r", " ")],
  ["lines", "utf16le", `\ufeff${PADDING}`, madeOf("a", "😀", "\n", "\r\n")],
  [
    "mbox",
    "utf8",
    `${ENVELOPE}To: a\n\n${PADDING}`,
    madeOf(ENVELOPE, "From x\n", ">From y\n", "To: b\n", "\n", "\r\n", "text", "From "),
  ],
  ["table", "utf8", `id,text\n1,${PADDING}`, madeOf('2,"a\nb"\n', "3,é\r\n", "\n", ",", '"', "x")],
  ["table", "utf8", `{"text":"${PADDING.trim()}"}\n`, madeOf('{"text":"é"}\n', '{"text":"b"}\r\n', "\n")],
])("chunked equals whole: %s in %s (%#)", (format, encoding, start, rest) =>
  fc.assert(
    fc.asyncProperty(rest, sizes, async (text, lengths) => {
      const bytes = Buffer.from(start + text, encoding);
      expect(await entries(bytes, format, lengths)).toEqual(await entries(bytes, format));
    }),
  ),
);

const MAIL_PIECES = [
  "Subject: ",
  "Content-Type: ",
  "multipart/mixed; boundary=b",
  "text/html",
  "message/rfc822",
  "; charset=",
  "utf-16",
  "gbk",
  "utf-7",
  "Content-Transfer-Encoding: base64\n",
  "\n--b\n",
  "\n--b--\n",
  "\n",
  "\r",
  "\n\n",
  "=?utf-8?B?",
  "?=",
  "<",
  ">",
  "<style>",
  "{",
  "}",
  "&#x110000;",
  "<a href=",
  "\xff\xfe",
  "\xe9\xe8\xe0",
  "\0",
  "\x1f\x8b",
  " ",
  "From ",
  "X-Spam-Flag: YES",
  "\xef\xbb\xbf",
];
const TABLE_PIECES = [
  "spam",
  "ham",
  "1",
  "0",
  "text",
  "label",
  ",",
  ";",
  "\t",
  '"',
  "\n",
  "{",
  "}",
  "[",
  '{"text":',
  "null",
  "sep=",
  "word ",
];
const anyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 400, size: "max" }).map((bytes) => Buffer.from(bytes)),
  ...[MAIL_PIECES, TABLE_PIECES].map((pieces) => madeOf(...pieces).map((text) => Buffer.from(text, "latin1"))),
);

test("no bytes crash a reader", () =>
  fc.assert(
    fc.asyncProperty(
      anyBytes,
      fc.constantFrom(undefined, ...FORMATS),
      fc.constantFrom("unknown", "labelled", "spam"),
      async (bytes, format, side) => {
        expect(await entries(bytes, format, undefined, side)).toBeInstanceOf(Array);
      },
    ),
    { numRuns: 1500 },
  ));

test("any bytes are a message, with features", () => {
  const extractor = new Extractor(resolveSettings());
  return fc.assert(
    fc.asyncProperty(anyBytes, async (bytes) => extractor.only(await parseMessage(bytes)).count === 1),
    { numRuns: 1500 },
  );
});

test("marking any mail twice equals marking it once, and loses nothing", () => {
  const mark = (bytes) => Buffer.concat(withVerdict(withoutVerdict(bytes), SKIPPED));
  fc.assert(
    fc.property(anyBytes, (bytes) => {
      const whole = Buffer.concat([bytes, Buffer.from("\n")]);
      expect(mark(mark(whole))).toEqual(mark(whole));
      expect(withoutVerdict(mark(whole))).toEqual(withoutVerdict(whole));
    }),
    { numRuns: 1500 },
  );
});

test("a spamd request is the same in any pieces", () =>
  fc.assert(
    fc.asyncProperty(anyBytes, sizes, async (body, lengths) => {
      const reader = new RequestReader();
      const bytes = Buffer.concat([Buffer.from(`CHECK SPAMC/1.5\r\nContent-length: ${body.length}\r\n\r\n`), body]);
      const results = [];
      for await (const piece of cut(bytes, lengths)) results.push(reader.push(piece));
      expect(results.filter(Boolean).map((request) => request.body)).toEqual([body]);
    }),
  ));

test("frames are the same in any pieces", () =>
  fc.assert(
    fc.asyncProperty(fc.array(anyBytes), sizes, async (payloads, lengths) => {
      const bytes = Buffer.concat(
        payloads.flatMap((payload) => [Buffer.from(Uint32Array.of(payload.length).buffer), payload]),
      );
      const frames = [];
      for await (const frame of readFrames(cut(bytes, lengths))) frames.push(frame);
      expect(frames).toEqual(payloads);
    }),
  ));

test("packed numbers come back as they were", () => {
  fc.assert(fc.property(fc.uint32Array(), (values) => void expect(unpack(pack(values), "x", "u32")).toEqual(values)));
});

test("the bitmap finds the buckets that the search of pages finds", () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(999), { size: "max", maxLength: 900 }), (members) => {
      const sorted = Uint32Array.from(members).sort();
      const set = bucketSet(sorted, 1000);
      const all = new Uint32Array(1000).map((_, bucket) => bucket);
      const [searched, mapped] = [new Int32Array(1000), new Int32Array(1000)];
      while (!set.bitmap) lookUp(set, all, 0, 1000, searched);
      lookUp(set, all, 0, 1000, mapped);
      expect(searched.join()).toBe(Array.from(all, (bucket) => sorted.indexOf(bucket)).join());
      expect(mapped.join()).toBe(searched.join());
    }),
  );
});
