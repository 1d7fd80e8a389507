// Weka's tables: lines that declare the columns, then rows of values that may be quoted.
import { InputError } from "../../errors";
import { pastLimit } from "../../message/limits";
import type { Context } from "../entry";
import type { Input } from "../input";
import { readLines } from "../lines";
import type { Row, Table } from "./table";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const ATTRIBUTE = /^@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))\s*(?:\{\s*['"]?([^,'"}]*))?/i;
const SEPARATOR = /[ \t]*[,\t][ \t]*|[ \t]*$/y;

/** The value that starts at `at`, and where the next one does. Undefined if its quote is not closed. */
function valueAt(line: string, at: number): [value: string, next: number] | undefined {
  const quote = line[at];
  if (quote !== "'" && quote !== '"') {
    const end = (line.indexOf(",", at) + 1 || line.length + 1) - 1;
    const value = line.slice(at, end).trim();
    let next = end + 1;
    while (line[next] === " " || line[next] === "\t") next++;
    return [value === "?" ? "" : value, next];
  }
  for (let end = at + 1; end < line.length; end++) {
    if (line[end] === "\\") end++;
    else if (line[end] === quote) {
      // Files written by hand leave apostrophes bare, so only a quote before a separator closes the value.
      SEPARATOR.lastIndex = end + 1;
      if (!SEPARATOR.test(line)) continue;
      const value = line.slice(at + 1, end).replace(/\\(.)/g, (_, sign) => ESCAPES[sign] ?? sign);
      return [value, SEPARATOR.lastIndex];
    }
  }
  return undefined;
}

/** A sparse row, `{0 spam, 1 'text'}`, leaves out each value that is its column's first. */
function cellsOf(line: string, firsts: string[]): string[] | undefined {
  const isSparse = line.startsWith("{") && line.endsWith("}");
  const values = isSparse ? line.slice(1, -1) : line;
  const cells = isSparse ? [...firsts] : [];
  for (let at = 0; at < values.length; ) {
    const place = isSparse ? /^\s*(\d+)\s+/.exec(values.slice(at, at + 40)) : undefined;
    const found = valueAt(values, at + (place?.[0].length ?? 0));
    if (!found || place === null) return undefined;
    const column = place ? Number(place[1]) : cells.length;
    if (!isSparse || column < firsts.length) cells[column] = found[0];
    at = found[1];
  }
  return cells;
}

export function openArff(input: Input, context: Context): Table {
  const header: string[] = [];
  const firsts: string[] = [];
  async function* rows(): AsyncGenerator<Row[]> {
    let isData = false;
    for await (const lines of readLines(input, context)) {
      yield lines.flatMap(({ number, text }): Row[] => {
        const line = text?.trim();
        if (line === undefined) return [{ number, cells: [], problem: pastLimit("size").message }];
        if (line.startsWith("%")) return [];
        if (isData) {
          const cells = cellsOf(line, firsts);
          return [
            cells
              ? { number, cells }
              : { number, cells: [], problem: "it has a quote that does not close at the end of a value" },
          ];
        }
        isData = /^@data\b/i.test(line);
        const attribute = ATTRIBUTE.exec(line);
        if (!attribute) return [];
        header.push(attribute[1] ?? attribute[2] ?? attribute[3]);
        firsts.push(attribute[4]?.trim() ?? "");
        return [];
      });
    }
    if (!isData) throw new InputError(`${input.name}: this ARFF table has no @data line; get a whole copy`);
  }
  return { form: "ARFF", header, delimiter: ",", rows: rows() };
}
