import { crc32, deflateRawSync } from "node:zlib";
import { pack } from "tar-stream";

/** A zip archive of `{ name: content }`. With `{ packed, size }`, a file is given already deflated, and may lie about its size. */
export function zip(files, flags = 0) {
  const [body, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const bytes = Buffer.from(content.packed ? "" : content);
    const packed = content.packed ?? deflateRawSync(bytes);
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(20, 0);
    shared.writeUInt16LE(flags, 2);
    shared.writeUInt16LE(8, 4);
    shared.writeUInt32LE(content.packed ? 0 : crc32(bytes), 10);
    shared.writeUInt32LE(packed.length, 14);
    shared.writeUInt32LE(content.size ?? bytes.length, 18);
    shared.writeUInt16LE(Buffer.byteLength(name), 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    body.push(Buffer.concat([Buffer.from("PK\x03\x04"), shared, Buffer.from(name), packed]));
    directory.push(Buffer.concat([Buffer.from("PK\x01\x02\x14\0"), shared, place, Buffer.from(name)]));
    offset += body.at(-1).length;
  }
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06");
  end.writeUInt16LE(directory.length, 8);
  end.writeUInt16LE(directory.length, 10);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...body, ...directory, end]);
}

/** Deflated data that unpacks to this many MiB of `filler`, made without ever holding them. */
export function bomb(mebibytes, filler = " ") {
  const piece = deflateRawSync(Buffer.alloc(2 ** 20, filler), { finishFlush: 3 });
  return { packed: Buffer.concat([...Array(mebibytes).fill(piece), Buffer.from([3, 0])]), size: mebibytes * 2 ** 20 };
}

export async function tar(files) {
  const archive = pack();
  for (const [name, content] of Object.entries(files)) archive.entry({ name }, content);
  archive.finalize();
  const pieces = [];
  for await (const piece of archive) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** A workbook with one sheet of these `<row>` elements, after a chart sheet. */
export const workbook = (rows, more = {}) =>
  zip({
    "xl/workbook.xml":
      '<workbook><sheets><sheet name="Chart" r:id="a"/><sheet name="Data" r:id="b"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels":
      '<Relationships><Relationship Id="a" Type="x/chartsheet" Target="chartsheets/sheet1.xml"/><Relationship Id="b" Type="x/worksheet" Target="/xl/worksheets/sheet1.xml"/></Relationships>',
    "xl/chartsheets/sheet1.xml": "<chartsheet/>",
    "xl/worksheets/sheet1.xml": rows.packed ? rows : `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
    ...more,
  });

export const cell = (text, address = "") =>
  `<c${address && ` r="${address}"`} t="inlineStr"><is><t>${text}</t></is></c>`;
