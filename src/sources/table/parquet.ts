import { closeSync, openSync, readSync } from "node:fs";
import { errorText, InputError } from "../../errors";
import type { Context } from "../entry";
import { collect, type Input } from "../input";
import { isRecord, RecordColumns } from "./records";
import type { Row, Table } from "./table";

const MAX_BYTES = 2 ** 30;
const MAX_GROUP_ROWS = 10_000_000;

/** Hugging Face stores a label as a number, and the numbers' names beside the table. There, 0 may be spam. */
export function classNames(note = ""): [column: string, names: unknown[]][] {
  try {
    const { features } = JSON.parse(note).info;
    return Object.entries(features).flatMap(([column, feature]) =>
      isRecord(feature) && Array.isArray(feature.names) ? [[column, feature.names] as [string, unknown[]]] : [],
    );
  } catch {
    return [];
  }
}

/** Rows are handed on in runs, so that the first run settles which columns the others need. */
const RUN = 2000;

type Schema = ReturnType<typeof import("hyparquet").parquetSchema>;

/** A list of numbers, such as an embedding, or a picture: slow to decode, and neither a text nor a label. */
function isBulk({ element, children }: Schema, isListed = false): boolean {
  const isInList = isListed || element.repetition_type === "REPEATED";
  if (children.length > 0)
    return (
      children.every((child) => isBulk(child, isInList)) || children.some((child) => child.element.name === "bytes")
    );
  return isInList && element.type !== "BYTE_ARRAY";
}

interface Bytes {
  byteLength: number;
  slice(start: number, end?: number): ArrayBuffer;
}

/** Of a file, only the columns that are asked for are read. */
async function bytesOf({ file, chunks, name }: Input): Promise<Bytes> {
  if (file && !file.isGzipped) {
    const slice = (start: number, end = file.size): ArrayBuffer => {
      const bytes = new Uint8Array(Math.min(end, file.size) - start);
      const descriptor = openSync(file.path, "r");
      try {
        readSync(descriptor, bytes, 0, bytes.length, start);
      } finally {
        closeSync(descriptor);
      }
      return bytes.buffer;
    };
    return { byteLength: file.size, slice };
  }
  const bytes = await collect(chunks, MAX_BYTES);
  if (!bytes)
    throw new InputError(`${name}: this Parquet file is larger than the limit of 1 GiB; unpack it, and name it`);
  return { byteLength: bytes.length, slice: (start, end) => new Uint8Array(bytes.subarray(start, end)).buffer };
}

export async function openParquet(input: Input, { keepsRows }: Context): Promise<Table> {
  const file = await bytesOf(input);
  const { parquetMetadataAsync, parquetReadObjects, parquetSchema }: typeof import("hyparquet") = require("hyparquet");
  const { compressors }: typeof import("hyparquet-compressors") = require("hyparquet-compressors");
  const columns = new RecordColumns();
  let used: string[] | undefined;
  const isUsed = (name: string): boolean => !used || used.some((one) => one === name || one.startsWith(`${name}.`));
  async function* rows(): AsyncGenerator<Row[]> {
    try {
      const metadata = await parquetMetadataAsync(file);
      const classes = classNames(metadata.key_value_metadata?.find(({ key }) => key === "huggingface")?.value);
      const schemas = parquetSchema(metadata).children;
      let rowStart = 0;
      for (const group of metadata.row_groups) {
        const count = Number(group.num_rows);
        if (count > MAX_GROUP_ROWS) throw new Error("one group of it has over 10 million rows");
        const cells = new Map<string, unknown[]>();
        // Asked for several damaged columns at once, the library rejects promises that nobody can catch.
        for (const schema of schemas) {
          const { name } = schema.element;
          const range = { rowStart, rowEnd: rowStart + count, columns: [name] };
          const isRead = keepsRows || (isUsed(name) && !isBulk(schema));
          const records = isRead ? await parquetReadObjects({ file, metadata, compressors, ...range }) : [];
          cells.set(
            name,
            records.map((record) => record[name]),
          );
        }
        for (let from = 0; from < count; from += RUN) {
          yield Array.from({ length: Math.min(RUN, count - from) }, (_, at) => {
            const record = Object.fromEntries(Array.from(cells, ([name, values]) => [name, values[from + at]]));
            for (const [column, names] of classes) record[column] = names[Number(record[column] ?? -1)] ?? null;
            return columns.toRow(rowStart + from + at + 1, record);
          });
        }
        rowStart += count;
      }
    } catch (error) {
      throw new InputError(
        `${input.name}: this Parquet file cannot be read (${errorText(error)}); get a whole copy, or export it as CSV`,
      );
    }
  }
  const keepOnly = (kept: number[]): void => {
    used = kept.flatMap((column) => columns.names[column] ?? []);
  };
  return { form: "Parquet", header: columns.names, keepOnly, rows: rows() };
}
