// What mail programs and servers write around a mail that they store.
import { InputError } from "../errors";
import { startsWithHeaders } from "../message/header-block";
import { MAX_MESSAGE_BYTES } from "../message/limits";
import { foreignFormat } from "./foreign";

/** Apple Mail's .emlx is the mail's length on a line, the mail, and then a property list. */
export function withoutEmlxFrame(bytes: Buffer, path: string): Buffer {
  if (!(bytes[0] >= 48 && bytes[0] <= 57)) return bytes;
  const line = /^(\d{1,10}) *\r?\n/.exec(bytes.toString("latin1", 0, 32));
  if (!line) return bytes;
  const mail = bytes.subarray(line[0].length, line[0].length + Number(line[1]));
  return /\.emlx(?:\.gz)?$/i.test(path) || (startsWithHeaders(mail) && bytes.includes("<plist")) ? mail : bytes;
}

/** Dovecot's sdbox file is a line about the file, a line that ends in the mail's length, the mail, and notes on it. */
export function withoutDboxFrame(bytes: Buffer, name: string): Buffer {
  const lines = /^.*\n\x01\x02.* ([\dA-Fa-f]{16})\n/.exec(bytes.toString("latin1", 0, 300));
  const end = lines ? lines[0].length + Number(`0x${lines[1]}`) : 0;
  if (!lines || end > bytes.length) throw new InputError(`${name}: this Dovecot file is cut off; get a whole copy`);
  if (/(?:^|[\\/])m\.\d+$/.test(name) || bytes.includes("\n\x01\x02N", end)) {
    throw new InputError(
      `${name}: it is of Dovecot's mdbox store, which mixes all folders and deleted mail; name the IMAP account, or copy it to a Maildir with \`doveadm backup\``,
    );
  }
  const mail = bytes.subarray(lines[0].length, end);
  const foreign = foreignFormat("", mail);
  if (foreign) throw new InputError(`${name}: ${foreign}`);
  if (mail[0] !== 0x1f || mail[1] !== 0x8b) return mail;
  const { gunzipSync }: typeof import("node:zlib") = require("node:zlib");
  try {
    return gunzipSync(mail, { maxOutputLength: MAX_MESSAGE_BYTES });
  } catch {
    throw new InputError(`${name}: its gzip data is damaged, or larger than a message may be`);
  }
}
