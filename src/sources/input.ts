import { closeSync, fstatSync, openSync, read, readSync, statSync } from "node:fs";
import { errorCode, fileError, InputError } from "../errors";
import { streamDecoderFor, wideEncoding } from "../message/charset";
import { startsWithHeaders } from "../message/header-block";
import { type Context, namesColumns } from "./entry";
import { foreignFormat, looksBinary, type Packing, packingOf } from "./foreign";

export const STDIN = "-";
export const CHUNK_BYTES = 2 ** 18;
/** A pipe may stay open for long, so only this much is waited for before its kind is told. */
const PIPE_HEAD_BYTES = 300;
const NOTHING = Buffer.alloc(0);

export type Chunks = AsyncIterable<Buffer>;

/** A stream of bytes whose start has been looked at. `chunks` begins with `head`. */
export interface Peeked {
  head: Buffer;
  chunks: Chunks;
  close(): Promise<unknown>;
}

/** An open file, with gzip, UTF-16, a byte-order mark and bare-CR line ends already undone. */
export interface Input extends Peeked {
  name: string;
  /** Such a file's bytes are left as they are. */
  packing?: Packing;
  /** Where it can be read again, or at any place. Undefined for a pipe, and for a file in an archive. */
  file?: { path: string; size: number; isGzipped: boolean };
  /** Its writer may be waiting for the answer to each line. */
  isLive?: boolean;
}

/** Waits for `size` bytes, or for a piece that `isEnough`. */
export async function peek(source: Chunks, size: number, isEnough?: (piece: Buffer) => boolean): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  const pieces: Buffer[] = [];
  for (let length = 0; length < size; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    pieces.push(value);
    length += value.length;
    if (isEnough?.(value)) break;
  }
  const head = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  const close = async (): Promise<unknown> => iterator.return?.();
  async function* chunks(): Chunks {
    try {
      if (head.length > 0) yield head;
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await close();
    }
  }
  return { head, chunks: chunks(), close };
}

async function readPipe(descriptor: number, buffer: Buffer): Promise<number> {
  for (;;) {
    try {
      return await new Promise<number>((resolve, reject) => {
        read(descriptor, buffer, 0, buffer.length, null, (error, size) => (error ? reject(error) : resolve(size)));
      });
    } catch (error) {
      if (errorCode(error) === "EOF") return 0;
      if (errorCode(error) !== "EAGAIN") throw error;
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }
}

/** A file's bytes as they are. Plain reads, since Node's streams take longer to load than one mail takes to classify. */
export async function* rawChunks(path: string, countBytes?: (bytes: number) => void): Chunks {
  const descriptor = path === STDIN ? 0 : openSync(path, "r");
  try {
    const stats = fstatSync(descriptor);
    const isFile = stats.isFile() && stats.size > 0;
    for (let left = isFile ? stats.size : Number.POSITIVE_INFINITY; left > 0; ) {
      const buffer = Buffer.allocUnsafe(Math.min(isFile ? CHUNK_BYTES : 65_536, left));
      const size = isFile ? readSync(descriptor, buffer) : await readPipe(descriptor, buffer);
      if (size === 0) return;
      left -= size;
      countBytes?.(size);
      yield size < buffer.length / 2 ? Buffer.from(buffer.subarray(0, size)) : buffer.subarray(0, size);
    }
  } finally {
    if (path !== STDIN) closeSync(descriptor);
  }
}

export function gunzipped(chunks: Chunks): Chunks {
  const { createGunzip }: typeof import("node:zlib") = require("node:zlib");
  const { pipeline }: typeof import("node:stream") = require("node:stream");
  // An error reaches whoever reads the result, so the callback has nothing to do.
  return pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

export function checkEncoding(encoding: string): string {
  if (streamDecoderFor(encoding)) return encoding;
  throw new InputError(`"${encoding}" is no known encoding; try one such as utf-8, utf-16le, windows-1252 or gbk`);
}

async function* asUtf8(chunks: Chunks, encoding: string): Chunks {
  const decode = streamDecoderFor(checkEncoding(encoding)) ?? String;
  for await (const chunk of chunks) yield Buffer.from(decode(chunk));
  yield Buffer.from(decode(NOTHING));
}

async function* tidied(chunks: Chunks, skip: number, turnsReturns: boolean): Chunks {
  let isFirst = true;
  for await (const chunk of chunks) {
    const rest = isFirst ? chunk.subarray(skip) : chunk;
    isFirst = false;
    yield turnsReturns ? Buffer.from(rest.map((byte) => (byte === 13 ? 10 : byte))) : rest;
  }
}

function refuseIf(reason: string | false | undefined, name: string): void {
  if (reason) throw new InputError(`${name}: ${reason}`);
}

export function displayName(path: string): string {
  return path === STDIN ? "standard input" : path;
}

const hasLineEnd = (piece: Buffer): boolean => piece.includes(10);

function regularFile(path: string, isGzipped: boolean): Input["file"] {
  const stats = path === STDIN ? undefined : statSync(path);
  return stats?.isFile() ? { path, size: stats.size, isGzipped } : undefined;
}

/** `given` stands in for the file where its bytes have come some other way. */
export async function openInput(path: string, context: Context, given?: Chunks): Promise<Input> {
  const name = displayName(path);
  const { options } = context;
  let input: Peeked | undefined;
  try {
    const isByLine = options.format === "lines" || options.format === "table" || namesColumns(options);
    const isLive = isByLine && !given && context.side === "unknown" && !regularFile(path, false);
    const isEnough = isLive ? hasLineEnd : undefined;
    input = await peek(given ?? rawChunks(path, context.countBytes), PIPE_HEAD_BYTES, isEnough);
    const isGzipped = input.head[0] === 0x1f && input.head[1] === 0x8b;
    if (isGzipped) input = await peek(gunzipped(input.chunks), CHUNK_BYTES);
    const unzipped = path.replace(/\.gz$/i, "");
    const packing = packingOf(unzipped, input.head);
    if (packing) return { ...input, name, packing, file: given ? undefined : regularFile(path, isGzipped) };
    refuseIf(foreignFormat(unzipped, input.head), name);
    const { encoding: asked } = options;
    const encoding = !asked || /^utf-?(16|32)$/i.test(asked) ? (wideEncoding(input.head) ?? asked) : asked;
    if (encoding) input = await peek(asUtf8(input.chunks, encoding), PIPE_HEAD_BYTES, isEnough);
    const { head } = input;
    const skip = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 3 : 0;
    const turnsReturns = !head.includes(10) && head.subarray(0, -1).includes(13);
    if (skip || turnsReturns) input = await peek(tidied(input.chunks, skip, turnsReturns), 1);
    const isBinary = looksBinary(input.head) && !startsWithHeaders(input.head);
    refuseIf(isBinary && "it is a binary file, not text; name a mail, mailbox, table or text file", name);
    return { ...input, name, isLive };
  } catch (error) {
    await input?.close();
    throw fileError(name, error);
  }
}

/** All the bytes, or undefined as soon as there are more than `limit`. */
export async function collect(chunks: Chunks, limit: number): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) return undefined;
    pieces.push(chunk);
  }
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

export async function* inChunks(bytes: Buffer): Chunks {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}
