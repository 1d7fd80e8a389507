const EQUALS = 61;
const CRLF = 0x0d0a;

/** Each byte's value as a hexadecimal digit; negative if it is none. */
const HEX = new Int16Array(256).fill(-256);
for (let digit = 0; digit < 16; digit++) {
  const code = digit.toString(16).charCodeAt(0);
  HEX[code] = HEX[digit < 10 ? code : code - 32] = digit;
}

/** Where the text goes on, past any soft line breaks at `from`. */
function pastSoftBreaks(bytes: Buffer, from: number): number {
  const { length } = bytes;
  let at = from;
  while (at < length && bytes[at] === EQUALS) {
    let end = at + 1;
    while (end < length && end <= at + 80 && (bytes[end] === 32 || bytes[end] === 9)) end++;
    if (end === length) return end;
    if (bytes[end] === 13 && end + 1 < length) end++;
    if (bytes[end] !== 10) break;
    at = end + 1;
  }
  return at;
}

/** How far a decoding has read and written. */
interface Progress {
  at: number;
  length: number;
  source: DataView;
  target: DataView;
}

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Decodes up to the first `=` that starts neither an escape nor a plain soft break. This loop sees every byte. */
function decodeRegular(bytes: Buffer, decoded: Buffer, progress: Progress): void {
  const { source, target } = progress;
  let { at, length } = progress;
  for (const end = bytes.length - 2; at < end; ) {
    // Four bytes at a time, until one of them is `=`.
    for (; at + 4 < end; at += 4, length += 4) {
      const four = source.getInt32(at, true);
      const marked = four ^ 0x3d3d3d3d;
      if ((marked - 0x01010101) & ~marked & 0x80808080) break;
      target.setInt32(length, four, true);
    }
    while (at + 1 < end && bytes[at] !== EQUALS) decoded[length++] = bytes[at++];
    const byte = bytes[at];
    if (byte !== EQUALS) {
      decoded[length++] = byte;
      at++;
      continue;
    }
    const first = bytes[at + 1];
    const second = bytes[at + 2];
    const escaped = 16 * HEX[first] + HEX[second];
    if (escaped >= 0) decoded[length++] = escaped;
    else if (first !== 10 && ((first << 8) | second) !== CRLF) break;
    at += 3 - +(first === 10);
  }
  progress.at = at;
  progress.length = length;
}

function decodeQuotedPrintable(bytes: Buffer): Buffer {
  const end = bytes.length;
  const decoded = Buffer.allocUnsafe(end);
  const progress = { at: 0, length: 0, source: viewOf(bytes), target: viewOf(decoded) };
  for (decodeRegular(bytes, decoded, progress); progress.at < end; decodeRegular(bytes, decoded, progress)) {
    const { at } = progress;
    progress.at = pastSoftBreaks(bytes, at);
    if (progress.at > at) continue;
    // Some mailers break a line in the middle of an escape.
    const high = pastSoftBreaks(bytes, at + 1);
    const low = pastSoftBreaks(bytes, high + 1);
    const value = bytes[at] === EQUALS && low < end ? 16 * HEX[bytes[high]] + HEX[bytes[low]] : -1;
    decoded[progress.length++] = value < 0 ? bytes[at] : value;
    progress.at = value < 0 ? at + 1 : low + 1;
  }
  return decoded.subarray(0, progress.length);
}

/** Node passes over what is no base64, except for the two signs of the alphabet for URLs. */
const fromBase64 = (text: string): Buffer =>
  Buffer.from(text.includes("-") || text.includes("_") ? text.replace(/[-_]+/g, "") : text, "base64");

/** Node stops at the first padding, but some mailers encode a part in several pieces. A list's footer is no such piece. */
function decodeBase64(bytes: Buffer): Buffer {
  const text = bytes.toString("latin1");
  const padding = text.indexOf("=");
  if (padding < 0 || !/[^=\s]/.test(text.slice(padding))) return fromBase64(text);
  const pieces = text.split(/=+/, 100_000);
  const footer = pieces.findIndex((piece, at) => at > 0 && /[^a-z\d+/\r\n]/i.test(piece));
  return Buffer.concat((footer < 0 ? pieces : pieces.slice(0, footer)).map(fromBase64));
}

/** Bytes with no `begin` line were not encoded after all. */
function decodeUuencoded(bytes: Buffer): Buffer {
  const begin = /^begin [0-7]{3,4} .*\r?\n/m.exec(bytes.toString("latin1", 0, 4096));
  if (!begin) return bytes;
  const decoded = Buffer.alloc(bytes.length);
  let length = 0;
  for (let at = begin.index + begin[0].length; at < bytes.length && bytes[at] <= 96; ) {
    const end = bytes.indexOf(10, at) + 1 || bytes.length;
    // Spaces at a line's end, which stand for zero, are often lost on the way.
    const sixBits = (index: number): number => (index < end && bytes[index] > 32 ? (bytes[index] - 32) & 63 : 0);
    const count = Math.min(sixBits(at), end - at);
    for (let byte = 0; byte < count; byte++) {
      const first = at + 1 + byte + Math.floor(byte / 3);
      decoded[length++] = ((sixBits(first) << 6) | sixBits(first + 1)) >> (4 - 2 * (byte % 3));
    }
    at = end;
  }
  return decoded.subarray(0, length);
}

export const isUuencoding = (encoding: string): boolean => /^(?:x-)?uu(?:e|encode)?$/.test(encoding);

export function decodeTransfer(bytes: Buffer, encoding: string): Buffer {
  if (encoding === "quoted-printable") return decodeQuotedPrintable(bytes);
  if (encoding === "base64") return decodeBase64(bytes);
  return isUuencoding(encoding) ? decodeUuencoded(bytes) : bytes;
}
