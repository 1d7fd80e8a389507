import { deflateSync } from "node:zlib";
import jpeg from "jpeg-js";
import { bomb, cell, workbook, zip } from "../archives";
import { compound, greyPng, latin1, packedRtf, pdf, png, signed, stream, tnef, tnefProperties } from "./file-makers";

const zlibBomb = (mebibytes, filler?) => Buffer.concat([Buffer.of(0x78, 0x9c), bomb(mebibytes, filler).packed]);
const SHOW = "BT /F 12 Tf (secret) Tj ET ";
const flate = (text) => stream(deflateSync(text), "/Filter/FlateDecode");
const docx = (xml) => zip({ "word/document.xml": xml });

function patched(bytes, patch) {
  patch(bytes);
  return bytes;
}

const smallJpeg = () => jpeg.encode({ width: 64, height: 64, data: Buffer.alloc(4 * 64 * 64, 200) }).data;
const withSize = (file, side) =>
  patched(file, () => file.writeUInt32BE(side * 0x10001, file.indexOf("ffc0", 0, "hex") + 5));

/** Files that would take far more than a mail's budget, by name. None may give a word. */
export const BOMBS = {
  "gigabyte.pdf": () => pdf(stream(zlibBomb(1000), "/Filter/FlateDecode")),
  "twice-packed.pdf": () => pdf(stream(deflateSync(zlibBomb(4000)), "/Filter[/FlateDecode/FlateDecode]")),
  "operators.pdf": () => pdf(flate(SHOW + "q ".repeat(10_000_000))),
  "forms-in-forms.pdf": () =>
    pdf(
      flate(`${SHOW}/X5 Do`),
      `/XObject<<${Array.from({ length: 11 }, (_, at) => `/X${at + 5} ${at + 5} 0 R`).join("")}>>`,
      ...Array.from({ length: 11 }, (_, at) => stream(`/X${at + 6} Do `.repeat(30), "/Subtype/Form")),
    ),
  "arrays.pdf": () => pdf(flate(SHOW + "[".repeat(1_000_000))),
  "digits.pdf": () => pdf(flate(`${"1".repeat(30_000_000)}x`)),
  "spaces.pdf": () => latin1(`%PDF-${">> ".repeat(3_000_000)}${"1".repeat(5_000_000)}`),
  "references.pdf": () =>
    pdf("5 0 R", "", Array.from({ length: 100_000 }, (_, at) => `${at + 6} 0 R endobj ${at + 6} 0 obj`).join("\n")),
  "ranges.pdf": () =>
    pdf(stream(SHOW), "/Font<</F<</ToUnicode 5 0 R>>>>", flate(`${"<0000><ffff><0000>".repeat(100_000)} endbfrange`)),
  "zeros.pdf": () => pdf(stream(deflateSync("z".repeat(20_000_000)), "/Filter[/FlateDecode/ASCII85Decode]")),
  "gigabyte.docx": () => docx(bomb(1000)),
  "liar.docx": () => docx({ ...bomb(1000), size: 100 }),
  "tags.docx": () => docx(`<t>secret</t>${"<a>".repeat(5_000_000)}`),
  "entities.docx": () => docx(`<!DOCTYPE a [<!ENTITY a "secret"><!ENTITY b "&a;&a;">]><x>&b;</x>`),
  "wide.xlsx": () => workbook(`<row>${cell("a", "ALL1")}</row>`.repeat(500_000).replaceAll(">a<", "> <")),
  "groups.rtf": () => latin1(`{\\rtf1 secret${"{".repeat(20_000_000)}`),
  "huge.png": () => png(60_000, 60_000, zlibBomb(1000, "\0")),
  "gigabyte.png": () => png(100, 100, zlibBomb(1000, "\0")),
  "marks.png": () =>
    greyPng(3000, (x, y) => ([2, 4].includes(Math.max(Math.abs((x % 16) - 8), Math.abs((y % 16) - 8))) ? 255 : 0)),
  "stripes.png": () => greyPng(3400, (x) => ([1, 5, 7].includes(x % 8) ? 255 : 0)),
  "huge.gif": () =>
    latin1("GIF89a\xff\xff\xff\xff\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\xff\xff\xff\xff\0\x02\x02\x44\x01\0;"),
  "huge.jpg": () => withSize(smallJpeg(), 60_000),
  "scans.jpg": () => {
    const file = withSize(smallJpeg(), 1999);
    const scan = file.indexOf("ffda", 0, "hex");
    return Buffer.concat([file.subarray(0, scan), ...Array(20_000).fill(file.subarray(scan, scan + 14))]);
  },
  "circle.msg": () => patched(compound({ __substg1_0: "secret" }), (file) => file.fill(0, 512, 1024)),
  "endless.dat": () => tnef([1, 0x9003, latin1("\xff\xff\xff\xff\x03\x10\0\x10\xff\xff\xff\xff")]),
  "long-rtf.dat": () => tnef([1, 0x9003, tnefProperties(0x1009, packedRtf("{\\rtf1}", 2 ** 31 - 9))]),
  "attachments.dat": () => Buffer.concat([tnef(), Buffer.alloc(11 * 1_000_000, tnef([2, 0x9002, ""]).subarray(6))]),
  "nested.p7m": () => Buffer.concat([signed("a").subarray(0, 13), Buffer.alloc(2_000_000, "3080", "hex")]),
};
