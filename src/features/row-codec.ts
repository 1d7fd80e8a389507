import type { Rows } from "./rows";

/** One row as plain words: the number of groups, whether it has counts, the groups' starts, the buckets, the counts. */
export function encodeRow({ groups, starts, buckets, counts }: Rows, row = 0): Uint32Array {
  const own = starts.subarray(row * groups, (row + 1) * groups + 1);
  const [from, to] = [own[0], own[groups]];
  const words = new Uint32Array(3 + groups + (to - from) * (counts ? 2 : 1));
  words.set([groups, counts ? 1 : 0, ...own.map((start) => start - from)]);
  words.set(buckets.subarray(from, to), 3 + groups);
  if (counts) words.set(counts.subarray(from, to), 3 + groups + to - from);
  return words;
}

/** Undefined if the words are not a row. */
export function decodeRow(words: Uint32Array): Rows | undefined {
  const [groups, hasCounts] = words;
  const first = 3 + groups;
  const entries = words[first - 1];
  if (words.length !== first + entries * (1 + hasCounts)) return undefined;
  const counts = hasCounts ? words.subarray(first + entries) : undefined;
  return {
    count: 1,
    groups,
    starts: words.subarray(2, first),
    buckets: words.subarray(first, first + entries),
    counts,
  };
}

/** The bytes as words, copied only if they do not start at a multiple of four. */
export function asWords(bytes: Uint8Array): Uint32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Uint32Array(aligned.buffer, aligned.byteOffset, bytes.length >>> 2);
}

export function asBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}
