import { parseText } from "./body";
import { decodeText } from "./charset";
import type { Field } from "./fields";
import { isCompound } from "./files/kinds";
import { startsWithHeaders } from "./header-block";
import { MAX_MESSAGE_BYTES, pastLimit } from "./limits";
import { asWireBytes, parseMail, parseSaved } from "./mail";
import type { Message } from "./message";

/** Reads one message. Unless its format is given, its start tells whether it is a mail or a plain text. */
export async function parseMessage(
  input: Uint8Array | string,
  format?: "text" | "mail",
  fields?: Field[],
): Promise<Message> {
  if (fields) return Object.assign(await parseMessage(input, format), { fields });
  if (input.length > MAX_MESSAGE_BYTES) throw pastLimit("size");
  const given = typeof input === "string" ? Buffer.from(input) : asBuffer(input);
  if (format === "text") return parseText(decodeText(given));
  if (isCompound(given)) return parseSaved(given);
  const bytes = asWireBytes(given);
  return format === "mail" || startsWithHeaders(bytes) ? parseMail(bytes) : parseText(decodeText(bytes));
}

/** A buffer that crossed to another thread arrives as a bare `Uint8Array`. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
