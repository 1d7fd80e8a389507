import { errorText, InputError } from "../../errors";
import { decodeText } from "../../message/charset";
import { pastLimit } from "../../message/limits";
import type { Context } from "../entry";
import { collect, type Input } from "../input";
import { readLines } from "../lines";
import type { Row, Table } from "./table";

const MAX_ARRAY_BYTES = 2 ** 28;
const MAX_COLUMNS = 1000;

/** Turns records into rows, with a column for each key seen so far. Nested keys are joined by dots. */
class Columns {
  readonly names: string[] = [];
  private readonly positions = new Map<string, number>();

  toRow(number: number, record: unknown): Row {
    if (typeof record === "string") return this.toRow(number, { text: record });
    if (typeof record !== "object" || record === null) return { number, cells: [], problem: "it is not a JSON object" };
    const cells: string[] = [];
    this.fill(cells, record, "", 0);
    return { number, cells: Array.from(cells, (cell) => cell ?? "") };
  }

  private fill(cells: string[], record: object, prefix: string, depth: number): void {
    for (const [key, value] of Object.entries(record)) {
      const name = prefix + key;
      if (typeof value === "object" && value !== null && !Array.isArray(value) && depth < 3) {
        this.fill(cells, value, `${name}.`, depth + 1);
        continue;
      }
      if (!this.positions.has(name) && this.names.length < MAX_COLUMNS)
        this.positions.set(name, this.names.push(name) - 1);
      const position = this.positions.get(name);
      if (position !== undefined)
        cells[position] = typeof value === "string" ? value : value === null ? "" : JSON.stringify(value);
    }
  }
}

async function* lineRows(input: Input, context: Context, columns: Columns): AsyncGenerator<Row[]> {
  for await (const lines of readLines(input, context)) {
    yield lines.map(({ number, text }) => {
      if (text === undefined) return { number, cells: [], problem: pastLimit("size").message };
      try {
        return columns.toRow(number, JSON.parse(text.trim().replace(/,$/, "")));
      } catch {
        return { number, cells: [], problem: "it is not valid JSON" };
      }
    });
  }
}

async function* arrayRows(input: Input, columns: Columns): AsyncGenerator<Row[]> {
  const wayOut = "write it as JSON Lines, as with `jq -c '.[]'`";
  const bytes = await collect(input.chunks, MAX_ARRAY_BYTES);
  if (!bytes) throw new InputError(`${input.name}: it is too large to read as one JSON array; ${wayOut}`);
  let records: unknown[];
  try {
    records = JSON.parse(decodeText(bytes));
  } catch (error) {
    throw new InputError(`${input.name}: it is not valid JSON (${errorText(error)}); ${wayOut}`);
  }
  yield records.map((record, at) => columns.toRow(at + 1, record));
}

export function openJson(input: Input, context: Context): Table {
  const columns = new Columns();
  const isArray = /^\s*\[\s*\{/.test(input.head.toString("latin1", 0, 200));
  return isArray
    ? { form: "JSON", header: columns.names, rows: arrayRows(input, columns) }
    : { form: "JSON Lines", header: columns.names, rows: lineRows(input, context, columns) };
}
