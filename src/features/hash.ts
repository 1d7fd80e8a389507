// Stored models depend on every bit of these functions.

export const HASH_START = 0x811c9dc5 | 0;

/** Takes one more character into a hash (FNV-1a). */
export function step(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193);
}

/** Spreads a hash over all 32 bits (MurmurHash3's finalizer). */
export function spread(hash: number): number {
  let mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/** One hash for two, in their order. */
export function combine(first: number, second: number): number {
  return (Math.imul(first ^ (first >>> 15), 0x9e3779b1) + second) | 0;
}

export function hashText(text: string, start: number = HASH_START): number {
  let hash = start;
  for (let at = 0; at < text.length; at++) hash = step(hash, text.charCodeAt(at));
  return hash;
}

const rotate = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));
const scramble = (block: number): number => Math.imul(rotate(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);

/** MurmurHash3, x86, 32 bits, signed. */
export function murmur3(bytes: Buffer, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4)
    hash = (Math.imul(rotate(hash ^ scramble(bytes.readInt32LE(at)), 13), 5) + 0xe6546b64) | 0;
  if (at < end) hash ^= scramble(bytes.readUIntLE(at, end - at));
  return spread(hash ^ (end - start));
}

/** Two 32-bit hashes as one number of 53 bits, for telling messages apart. */
export function wideHash(high: number, low: number): number {
  return (spread(high) >>> 11) * 2 ** 32 + (spread(low ^ high) >>> 0);
}

/** A wide hash of a text that ignores all white space. */
export function fingerprint(text: string): number {
  let high = HASH_START;
  let low = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code <= 32) continue;
    high = step(high, code);
    low = combine(low, code);
  }
  return wideHash(high, low);
}
