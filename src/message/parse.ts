import { parseText } from "./body";
import { decodeText } from "./charset";
import { startsWithHeaders } from "./header-block";
import { MAX_MESSAGE_BYTES, pastLimit } from "./limits";
import { asWireBytes, parseMail } from "./mail";
import type { Message } from "./message";

/** Reads one message that may be a mail or a plain text. */
export async function parseMessage(input: Uint8Array | string): Promise<Message> {
  if (input.length > MAX_MESSAGE_BYTES) throw pastLimit("size");
  const bytes = asWireBytes(typeof input === "string" ? Buffer.from(input) : asBuffer(input));
  return startsWithHeaders(bytes) ? parseMail(bytes) : parseText(decodeText(bytes));
}

/** A buffer that crossed to another thread arrives as a bare `Uint8Array`. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
