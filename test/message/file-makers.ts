import { deflateSync } from "node:zlib";
import CFB from "cfb";
import qrcode from "qrcode-generator";

export const latin1 = (text) => Buffer.from(text, "latin1");
const join = (...pieces) => Buffer.concat(pieces.map((one) => (typeof one === "string" ? latin1(one) : one)));
const little = (value, size = 4) => Buffer.from(Array.from({ length: size }, (_, at) => (value >>> (8 * at)) & 255));
const big = (value) => little(value).reverse();

export const withFiles = (files, body = "See the file.") =>
  join(
    `From: a@example.org\nSubject: note\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\n${body}\n`,
    ...Object.entries(files).map(
      ([name, bytes]) =>
        `--b\nContent-Type: application/octet-stream; name="${name}"\nContent-Transfer-Encoding: base64\n\n${bytes.toString("base64")}\n`,
    ),
    "--b--\n",
  );

export const stream = (data, entries = "") =>
  join(`<<${entries}/Length ${data.length}>>\nstream\n`, data, "\nendstream");

/** A one-page PDF. `more` are the objects from 5 on. */
export const pdf = (content, resources = "", ...more) =>
  join(
    "%PDF-1.7\n",
    ...[
      "<</Type/Catalog/Pages 2 0 R>>",
      "<</Type/Pages/Kids[3 0 R]/Count 1>>",
      `<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<</Font<</F<</Subtype/Type1/BaseFont/Helvetica>>>>${resources}>>>>`,
      content,
      ...more,
    ].flatMap((object, at) => [`${at + 1} 0 obj\n`, object, "\nendobj\n"]),
    "trailer\n<</Root 1 0 R>>\n",
  );

export function png(width, height, packed) {
  const chunk = (type, data) => join(big(data.length), type, data, "\0\0\0\0");
  return join(
    "\x89PNG\r\n\x1a\n",
    chunk("IHDR", join(big(width), big(height), "\x08\0\0\0\0")),
    chunk("IDAT", packed),
    chunk("IEND", ""),
  );
}

export function greyPng(size, greyAt) {
  const rows = Buffer.alloc(size * (size + 1));
  for (let y = 0; y < size; y++) for (let x = 0; x < size; x++) rows[y * (size + 1) + x + 1] = greyAt(x, y);
  return png(size, size, deflateSync(rows));
}

/** The side of a QR code at three pixels a module, and each pixel's grey. */
export function code(text) {
  const made = qrcode(0, "M");
  made.addData(text);
  made.make();
  const count = made.getModuleCount();
  const isDark = (column, row) =>
    Math.min(column, row) >= 0 && Math.max(column, row) < count && made.isDark(row, column);
  return [3 * count + 24, (x, y) => (isDark(Math.floor(x / 3) - 4, Math.floor(y / 3) - 4) ? 0 : 255)];
}

/** A compound file of `{ path: content }`. Strings are stored as Outlook stores them. */
export function compound(streams) {
  const file = CFB.utils.cfb_new();
  for (const [path, content] of Object.entries(streams))
    CFB.utils.cfb_add(file, path, typeof content === "string" ? Buffer.from(content, "utf16le") : content);
  return Buffer.from(CFB.write(file, { type: "buffer" }));
}

/** RTF in Outlook's wrapping, with every byte a literal. */
export function packedRtf(rtf, length?) {
  const data = join(...rtf.match(/.{1,8}/gs).map((eight) => `\0${eight}`));
  return join(little(length ?? data.length + 12), little(rtf.length), "LZFu\0\0\0\0", data);
}

/** Each attribute is `[level, id, data]`. */
export const tnef = (...attributes) =>
  join(
    "\x78\x9f\x3e\x22\0\0",
    ...attributes.map(([level, id, data]) => join(little(level, 1), little(id), little(data.length), data, "\0\0")),
  );

/** A named property, and then one binary one. */
export const tnefProperties = (id, data) =>
  join(
    little(2),
    little(0x80000003),
    "G".repeat(16),
    little(1),
    little(6),
    "a\0b\0\0\0\0\0",
    little(7),
    little((id << 16) | 0x102),
    little(1),
    little(data.length),
    data,
    "\0\0\0",
  );

/** Signed data as mail programs stream it: with open lengths, and the content in pieces. */
export function signed(content) {
  const open = (tag, ...inner) => join(Buffer.of(tag, 0x80), ...inner, "\0\0");
  const oid = (last) => Buffer.from(`06092a864886f70d0107${last}`, "hex");
  const pieces = content.match(/.{1,100}/gs).map((piece) => join(Buffer.of(4, piece.length), piece));
  return open(
    0x30,
    oid("02"),
    open(0xa0, open(0x30, "\x02\x01\x01\x31\0", open(0x30, oid("01"), open(0xa0, open(0x24, ...pieces))), "\x31\0")),
  );
}
