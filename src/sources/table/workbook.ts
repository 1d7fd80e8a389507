import { errorText, InputError } from "../../errors";
import { MAX_COLUMNS, type Sheet, Workbook } from "../../message/files/xlsx";
import { openZip, Package } from "../../message/files/zip";
import type { Context } from "../entry";
import { collect, type Input } from "../input";
import type { Row, Table } from "./table";

const MAX_BYTES = 2 ** 28;
const MAX_PARTS = 10_000;
const SAVE_AS_CSV = 'save the sheet as "CSV UTF-8"';

const namesOf = (sheets: Sheet[]): string => sheets.map(({ name }) => `"${name}"`).join(", ");

async function chooseSheet(workbook: Workbook, file: string, { options, notify }: Context): Promise<Sheet | undefined> {
  const { sheets } = workbook;
  const { sheet } = options;
  if (sheet !== undefined) {
    const given = sheets.find(({ name }) => name.toLowerCase() === sheet.toLowerCase()) ?? sheets[Number(sheet) - 1];
    if (given) return given;
    throw new InputError(`${file}: it has no sheet "${sheet}"; give --sheet one of ${namesOf(sheets)}`);
  }
  if (sheets.length === 0) throw new Error("it has no sheet of cells");
  if (sheets.length === 1) return sheets[0];
  const measured = sheets.map((one) => ({ ...one, length: 0 }));
  for (const one of measured) for await (const rows of workbook.rows(one)) one.length += rows.length;
  const [longest, ...others] = measured.filter(({ length }) => length > 0).sort((a, b) => b.length - a.length);
  if (others.length > 0)
    notify(
      `${file}: the sheet "${longest.name}" was read, and not ${namesOf(others)}. To choose another, use --sheet.`,
    );
  return longest;
}

export async function openWorkbook(input: Input, context: Context): Promise<Table> {
  const fail = (error: unknown): never => {
    if (error instanceof InputError) throw error;
    throw new InputError(`${input.name}: this spreadsheet cannot be read (${errorText(error)}); ${SAVE_AS_CSV}`);
  };
  const bytes = await collect(input.chunks, MAX_BYTES);
  const members = bytes && (await openZip(bytes, MAX_PARTS).catch(fail)).members;
  const total = members?.reduce((sum, { size }) => sum + size, 0) ?? 0;
  if (!members || total > 4 * MAX_BYTES || members.some(({ size }) => size > MAX_BYTES / 2))
    throw new InputError(`${input.name}: this spreadsheet is larger than the limit of 128 MiB a part; ${SAVE_AS_CSV}`);
  const workbook = await Workbook.open(new Package(members)).catch(fail);
  const sheet = await chooseSheet(workbook, input.name, context).catch(fail);
  async function* rows(): AsyncGenerator<Row[]> {
    workbook.isTooWide = false;
    try {
      if (sheet) yield* workbook.rows(sheet);
    } catch (error) {
      fail(error);
    }
    if (workbook.isTooWide) context.notify(`${input.name}: cells past column ${MAX_COLUMNS} were left out.`);
  }
  return { form: `the sheet "${sheet?.name}"`, rows: rows() };
}
