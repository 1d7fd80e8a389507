import { InputError } from "../errors";
import type { Context, Entry } from "../sources/entry";
import type { Input } from "../sources/input";
import { describe, rowReader } from "../sources/table/entries";
import { lineRows } from "../sources/table/json";
import { findLayout, type Layout } from "../sources/table/layout";
import { classNames } from "../sources/table/parquet";
import { RecordColumns } from "../sources/table/records";
import type { Row, Table } from "../sources/table/table";
import type { TableHead } from "./job";

/** A table whose rows come as lines of JSON, in runs. Each executor tells its columns from the same first rows. */
export class SplitTable {
  private readonly columns = new RecordColumns();
  private readonly table: Table;
  private readonly classes: [column: string, names: unknown[]][];
  private layout: Layout | undefined;

  constructor({ form, classNote }: TableHead) {
    this.table = { form, header: this.columns.names, rows: (async function* () {})() };
    this.classes = classNames(classNote);
  }

  async findColumns(firstRows: Input, context: Context): Promise<void> {
    const sample: Row[] = [];
    for await (const rows of this.rowsOf(firstRows, context, 0)) sample.push(...rows.filter(({ problem }) => !problem));
    this.layout = findLayout(firstRows.name, sample, this.table, context);
    describe(this.table, this.layout, context);
  }

  async *entries(run: Input, context: Context, rowsBefore: number): AsyncGenerator<Entry[]> {
    if (!this.layout) throw new InputError("its columns could not be told");
    const read = rowReader(run.name, run.name, this.table, this.layout, context);
    for await (const rows of this.rowsOf(run, context, rowsBefore)) yield rows.flatMap(read);
  }

  private async *rowsOf(input: Input, context: Context, rowsBefore: number): AsyncGenerator<Row[]> {
    for await (const rows of lineRows(input, context, this.columns)) {
      for (const [column, names] of this.classes) {
        const at = this.columns.names.indexOf(column);
        for (const { cells } of rows) if (cells[at]) cells[at] = String(names[Number(cells[at])] ?? "");
      }
      yield rows.map((row) => ({ ...row, number: rowsBefore + row.number }));
    }
  }
}
