// Word and Excel 97 to 2003 (MS-DOC and MS-XLS).
import { decodeText } from "../charset";
import type { FileBudget } from "./budget";
import type { Storage } from "./compound";
import { type Extract, MAX_FILE_TEXT } from "./extract";

const WORD = { isEncrypted: 0x100, usesSecondTable: 0x200, pieceTableAt: 0x1a2, isNarrow: 2 ** 30 };

/** The text lies in pieces, which a table puts in order. */
function readWord(document: Buffer, root: Storage, extract: Extract, budget: FileBudget): void {
  const flags = document.readUInt16LE(10);
  const table = root.stream(flags & WORD.usesSecondTable ? "1Table" : "0Table");
  if (!table || flags & WORD.isEncrypted) return;
  let at = document.readUInt32LE(WORD.pieceTableAt);
  for (; table[at] === 1; at += 3 + table.readUInt16LE(at + 1)) budget.spendSteps();
  const count = (table.readUInt32LE(at + 1) - 4) / 12;
  const positions = at + 5;
  let text = "";
  for (let piece = 0; piece < count && text.length < 2 * MAX_FILE_TEXT; piece++) {
    budget.spendSteps();
    const span = table.readUInt32LE(positions + 4 * piece + 4) - table.readUInt32LE(positions + 4 * piece);
    const length = Math.min(span, 2 * MAX_FILE_TEXT);
    const place = table.readUInt32LE(positions + 4 * (count + 1) + 8 * piece + 2);
    const start = (place - WORD.isNarrow) / 2;
    text +=
      place & WORD.isNarrow
        ? decodeText(document.subarray(start, start + length), "windows-1252")
        : document.toString("utf16le", place, place + 2 * length);
  }
  // A field is 0x13, its instruction, and then 0x14 before what it shows.
  const shown = text.replace(/\x13[^\x13-\x15]*/g, (instruction) => {
    extract.fieldLink(instruction);
    return "";
  });
  extract.add(shown.replace(/[\x14\x15\x1f]/g, "").replace(/[\0-\x1e]+/g, "\n"));
}

const RECORD = { password: 0x2f, more: 0x3c, strings: 0xfc, link: 0x1b8 };

/** A workbook's texts are all in one table, which is cut into records even in the middle of a text. */
function readStrings(records: Buffer[], extract: Extract, budget: FileBudget): void {
  let [record, at] = [0, 8];
  const moveOn = (): boolean => {
    for (; record < records.length && at >= records[record].length; record++) at -= records[record].length;
    return record < records.length;
  };
  while (moveOn() && !extract.isFull) {
    budget.spendSteps();
    const start = records[record];
    let [left, flags] = [start.readUInt16LE(at), start[at + 2]];
    const [hasRuns, hasPhonetics] = [flags & 8 ? 2 : 0, flags & 4 ? 4 : 0];
    const trailing =
      (hasRuns && 4 * start.readUInt16LE(at + 3)) + (hasPhonetics && start.readUInt32LE(at + 3 + hasRuns));
    at += 3 + hasRuns + hasPhonetics;
    for (;;) {
      const width = flags & 1 ? 2 : 1;
      const count = Math.min(left, (records[record].length - at) / width);
      extract.add(records[record].toString(width === 2 ? "utf16le" : "latin1", at, at + count * width));
      at += count * width;
      left -= count;
      if (left <= 0 || !moveOn()) break;
      flags = records[record][at++];
    }
    at += trailing;
    extract.gap(" ");
  }
}

function readExcel(book: Buffer, extract: Extract, budget: FileBudget): void {
  const strings: Buffer[] = [];
  let continued = 0;
  for (let at = 0; at + 4 <= book.length; ) {
    budget.spendSteps();
    const type = book.readUInt16LE(at);
    const data = book.subarray(at + 4, at + 4 + book.readUInt16LE(at + 2));
    at += 4 + data.length;
    if (type === RECORD.password) return;
    if (type !== RECORD.more) continued = type;
    if (continued === RECORD.strings) strings.push(data);
    if (type === RECORD.link) extract.link(/https?:[!-~]+/.exec(data.toString("utf16le"))?.[0] ?? "");
  }
  readStrings(strings, extract, budget);
}

export function readOldOffice(root: Storage, extract: Extract, budget: FileBudget): void {
  const document = root.stream("WordDocument");
  const book = root.stream("Workbook");
  if (document) readWord(document, root, extract, budget);
  else if (book) readExcel(book, extract, budget);
}
