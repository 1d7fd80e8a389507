import { isAscii, isUtf8 } from "node:buffer";
import { type Decode, decoderFor, decodeText, isNearlyUtf8 } from "../message/charset";
import { guessCodePage, WESTERN } from "../message/guess-code-page";
import { MAX_MESSAGE_BYTES, pastLimit } from "../message/limits";
import { type Context, type Entry, skipped } from "./entry";
import type { Chunks, Input } from "./input";

export interface Line {
  number: number;
  /** Undefined for a line past the limit on a message's size. */
  text: string | undefined;
}

function lastLineEnd(chunk: Buffer): number {
  // A CR at the very end may be half of a CRLF.
  return Math.max(chunk.lastIndexOf(10), chunk.length > 1 ? chunk.lastIndexOf(13, -2) : -1) + 1;
}

/** Cuts bytes again so that each piece is whole lines. An undefined piece stands for one overlong line. */
async function* wholeLines(chunks: Chunks): AsyncGenerator<Buffer | undefined> {
  let pending: Buffer[] = [];
  let size = 0;
  for await (let chunk of chunks) {
    const firstEnd = chunk.indexOf(10);
    if (size + (firstEnd < 0 ? chunk.length : firstEnd) > MAX_MESSAGE_BYTES) {
      pending = [];
      size = Number.POSITIVE_INFINITY;
      if (firstEnd < 0) continue;
      yield undefined;
      size = 0;
      chunk = chunk.subarray(firstEnd + 1);
    }
    const end = lastLineEnd(chunk);
    if (end > 0) {
      yield Buffer.concat([...pending, chunk.subarray(0, end)]);
      pending = [];
      size = 0;
    }
    pending.push(chunk.subarray(end));
    size += chunk.length - end;
  }
  if (size > 0) yield size > MAX_MESSAGE_BYTES ? undefined : Buffer.concat(pending);
}

function splitAfterFeeds(bytes: Buffer): Buffer[] {
  const lines: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = bytes.indexOf(10, at) + 1 || bytes.length;
    lines.push(bytes.subarray(at, end));
    at = end;
  }
  return lines;
}

/** Settles on a code page at the first bytes that are not UTF-8, and says which. */
function legacyDecoder(bytes: Buffer, name: string, context: Context): Decode {
  const foreign = splitAfterFeeds(bytes).filter((line) => !isAscii(line));
  const invalid = foreign.filter((line) => !isNearlyUtf8(line));
  const page = guessCodePage(Buffer.concat(invalid));
  const decode = decoderFor(page) ?? decodeText;
  // Files get joined, and so mix encodings; but a short line of Chinese can be valid UTF-8 by chance.
  const isMixed = page === WESTERN || invalid.length < 0.9 * foreign.length;
  const which = invalid.length < foreign.length / 2 ? "has lines that are not UTF-8" : "is not UTF-8";
  context.notify(`${name} ${which}: read as ${page}, which is a guess. If it is wrong, name another with --encoding.`);
  if (!isMixed) return decode;
  return (piece) =>
    splitAfterFeeds(piece)
      .map((line) => (isNearlyUtf8(line) ? line.toString() : decode(line)))
      .join("");
}

/** The input's text, in pieces of whole lines. */
export async function* decodedPieces(input: Input, context: Context): AsyncGenerator<string | undefined> {
  let legacy: Decode | undefined;
  for await (const bytes of wholeLines(input.chunks)) {
    if (!bytes) yield undefined;
    else if (legacy || !isUtf8(bytes)) {
      legacy ??= legacyDecoder(bytes, input.name, context);
      yield legacy(bytes);
    } else yield isAscii(bytes) && bytes.includes("\x1b$B") ? decodeText(bytes) : bytes.toString();
  }
}

/** The lines that are not blank, numbered as an editor shows them. */
export async function* readLines(input: Input, context: Context): AsyncGenerator<Line[]> {
  let number = 0;
  for await (const piece of decodedPieces(input, context)) {
    const texts = piece?.split(/\r\n|\r|\n/) ?? [undefined];
    if (texts.at(-1) === "") texts.pop();
    const lines: Line[] = [];
    for (const text of texts) {
      number++;
      // 0x1A is the mark that DOS programs put at a file's end.
      if (text === undefined || /[^\s\x1a]/.test(text)) lines.push({ number, text });
    }
    if (lines.length > 0) yield lines;
  }
}

export function oversized(source: string): Entry {
  return skipped(source, pastLimit("size").message);
}

/** `linesBefore` is for an input that starts in the middle of its file. */
export async function* lineEntries(
  path: string,
  input: Input,
  context: Context,
  linesBefore = 0,
): AsyncGenerator<Entry[]> {
  for await (const lines of readLines(input, context)) {
    yield lines.map(({ number, text }): Entry => {
      const source = `${path}:${linesBefore + number}`;
      return text === undefined ? oversized(source) : { kind: "text", source, text };
    });
  }
}
