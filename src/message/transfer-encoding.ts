// Whole parts are decoded at once, which is many times faster than the MIME library's line at a time.

function decodeQuotedPrintable(bytes: Buffer): Buffer {
  const text = bytes.toString("latin1").replace(/=[ \t]{0,80}(?:\r?\n|$)/g, "");
  const decoded = Buffer.from(text, "latin1");
  let length = 0;
  let done = 0;
  const escapes = /=[\da-f]{2}/gi;
  while (escapes.test(text)) {
    const at = escapes.lastIndex - 3;
    decoded.copyWithin(length, done, at);
    length += at - done;
    decoded[length++] = 16 * hexValue(text.charCodeAt(at + 1)) + hexValue(text.charCodeAt(at + 2));
    done = at + 3;
  }
  decoded.copyWithin(length, done);
  return decoded.subarray(0, length + text.length - done);
}

const hexValue = (code: number): number => (code & 15) + (code > 64 ? 9 : 0);

/** Node stops at the first padding, but some mailers encode a part in several pieces. A list's footer is no such piece. */
function decodeBase64(bytes: Buffer): Buffer {
  const pieces = bytes.toString("latin1").split(/=+/, 100_000);
  const footer = pieces.findIndex((piece, at) => at > 0 && /[^a-z\d+/\r\n]/i.test(piece));
  const encoded = footer < 0 ? pieces : pieces.slice(0, footer);
  return Buffer.concat(encoded.map((piece) => Buffer.from(piece.replace(/[^a-z\d+/]+/gi, ""), "base64")));
}

export function decodeTransfer(bytes: Buffer, encoding: string): Buffer {
  if (encoding === "quoted-printable") return decodeQuotedPrintable(bytes);
  return encoding === "base64" ? decodeBase64(bytes) : bytes;
}
