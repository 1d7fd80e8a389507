import { listOf, type ReadOptions } from "../entry";
import { simplified, TEXT_NAMES } from "./names";
import { isRecord } from "./records";

function namesOn(line: string): string[] {
  if (!/^\s*[[{]/.test(line)) return line.split(/[,;\t|]/);
  try {
    const record: unknown = JSON.parse(line);
    return isRecord(record) ? Object.keys(record).filter((key) => typeof record[key] === "string") : [];
  } catch {
    return [];
  }
}

/** Whether a table's first line says where its text is, so that no sample of its rows need be waited for. */
export function namesItsText(head: Buffer, { textColumn }: ReadOptions): boolean {
  const names = namesOn(head.toString("utf8", 0, head.indexOf(10))).map(simplified);
  const asked = listOf(textColumn).map(simplified);
  if (asked.length > 0) return asked.every((name) => names.includes(name));
  // Further down the list are words such as "SMS", which a row of a table with no header may well start with.
  return TEXT_NAMES.slice(0, 5).some((name) => names.includes(name));
}
