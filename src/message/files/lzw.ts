const MAX_CODES = 4096;

export interface LzwKind {
  /** Of a plain value. */
  bits: number;
  /** PDF packs codes from a byte's high end and widens them one code early; GIF does neither. */
  isPdf: boolean;
}

/** Unpacks at most `limit` bytes, and stops at the first code that makes no sense. */
export function unpackLzw(data: Uint8Array, { bits, isPdf }: LzwKind, limit: number): Buffer {
  const out = Buffer.allocUnsafe(limit);
  const clear = 1 << bits;
  // Each code stands for a run that has been written already.
  const starts = new Int32Array(MAX_CODES + 1);
  const lengths = new Int32Array(MAX_CODES + 1);
  let [size, next, width, held, heldBits] = [0, clear + 1, bits + 1, 0, 0];
  for (let at = 0; size < limit; ) {
    for (; heldBits < width && at < data.length; heldBits += 8)
      held = isPdf ? (held << 8) | data[at++] : held | (data[at++] << heldBits);
    if (heldBits < width) break;
    heldBits -= width;
    const code = (isPdf ? held >>> heldBits : held) & ((1 << width) - 1);
    if (!isPdf) held >>>= width;
    if (code === clear + 1 || code > next) break;
    if (code === clear) {
      next = clear + 1;
      width = bits + 1;
      continue;
    }
    const start = size;
    if (code < clear) out[size++] = code;
    else
      for (let from = starts[code], end = Math.min(limit, size + lengths[code]); size < end; )
        out[size++] = out[from++];
    if (next === MAX_CODES) continue;
    next++;
    starts[next] = start;
    lengths[next] = size - start + 1;
    if (next + Number(isPdf) >= 1 << width && width < 12) width++;
  }
  return out.subarray(0, size);
}
