// Workbook libraries lay out a sheet's whole grid, which one stray cell makes 17 billion cells. This one streams its rows.
import type { Package } from "./zip";

export const MAX_COLUMNS = 1000;

export interface Sheet {
  name: string;
  part: string;
  isHidden: boolean;
}

export interface SheetRow {
  /** As a spreadsheet shows it. */
  number: number;
  cells: string[];
}

const DAY = 86_400_000;
const isBuiltInDate = (format: number): boolean =>
  (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || (format >= 45 && format <= 47);
const isDateFormat = (code: string): boolean =>
  /[dyhs]/i.test(code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|\\./g, ""));

/** Excel writes a control character as `_x000D_`. */
const unescaped = (text: string): string =>
  text.includes("_x") ? text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number(`0x${code}`))) : text;

/** From 0: 27 for "AB7". */
function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; at < 4 && address.charCodeAt(at) >= 65; at++) column = 26 * column + (address.charCodeAt(at) & 31);
  return column - 1;
}

/** The cells of an .xlsx file, as text. */
export class Workbook {
  /** Those that have cells, which a chart sheet does not. */
  readonly sheets: Sheet[] = [];
  /** Whether a cell was left out for lying past `MAX_COLUMNS`. */
  isTooWide = false;
  onFormula: ((formula: string) => void) | undefined;
  private readonly strings: string[] = [];
  private readonly dateStyles: boolean[] = [];
  private epoch = Date.UTC(1899, 11, 30);

  private constructor(private readonly files: Package) {}

  static async open(files: Package): Promise<Workbook> {
    const workbook = new Workbook(files);
    const targets = new Map<string, { kind: string; part: string }>();
    await files.read("xl/_rels/workbook.xml.rels", {
      open(_, attribute) {
        const target = attribute("Target");
        const part = target.startsWith("/") ? target.slice(1) : `xl/${target}`;
        targets.set(attribute("Id"), { kind: attribute("Type").split("/").at(-1) ?? "", part });
      },
    });
    const partOf = (wanted: string): string =>
      [...targets.values()].find(({ kind }) => kind === wanted)?.part ?? `xl/${wanted}.xml`;
    const listed = new Set<string>();
    await files.read("xl/workbook.xml", {
      open(name, attribute) {
        if (/^(?:1|true)$/.test(attribute("date1904"))) workbook.epoch = Date.UTC(1904, 0, 1);
        const target = name === "sheet" ? targets.get(attribute("id")) : undefined;
        if (target?.kind !== "worksheet" || listed.has(target.part)) return;
        listed.add(target.part);
        workbook.sheets.push({
          name: attribute("name"),
          part: target.part,
          isHidden: /hidden/i.test(attribute("state")),
        });
      },
    });
    await workbook.readStrings(partOf("sharedStrings"));
    await workbook.readStyles(partOf("styles"));
    return workbook;
  }

  /** The rows that are not empty, some at a time. */
  async *rows({ part }: Sheet): AsyncGenerator<SheetRow[]> {
    const rows: SheetRow[] = [];
    let row: SheetRow = { number: 0, cells: [] };
    let [column, type, style, value, isPhonetic] = [-1, "", 0, "", false];
    const steps = this.files.stepThrough(part, {
      open(name, attribute) {
        if (name === "row") [row, column] = [{ number: Number(attribute("r")) || row.number + 1, cells: [] }, -1];
        isPhonetic ||= name === "rPh";
        if (name !== "c") return;
        const address = attribute("r");
        column = address ? Math.max(0, columnOf(address)) : column + 1;
        [type, style, value] = [attribute("t"), Number(attribute("s")), ""];
      },
      close: (name, text) => {
        if (name === "v" || (name === "t" && !isPhonetic)) value += text;
        else if (name === "rPh") isPhonetic = false;
        else if (name === "f") this.onFormula?.(text);
        else if (name === "row" && row.cells.length > 0) rows.push(row);
        else if (name === "c" && value !== "") this.put(row, column, this.shown(value, type, style));
      },
    });
    for await (const _ of steps) yield rows.splice(0);
  }

  private put({ cells }: SheetRow, column: number, text: string): void {
    if (!/\S/.test(text)) return;
    if (column >= MAX_COLUMNS) this.isTooWide = true;
    else {
      while (cells.length < column) cells.push("");
      cells[column] = text;
    }
  }

  private shown(value: string, type: string, style: number): string {
    if (type === "s") return this.strings[Number(value)] ?? "";
    if (type === "b") return String(value === "1" || value === "true");
    if (type === "e") return "";
    const number = type === "" || type === "n" ? Number(value) : Number.NaN;
    if (Number.isNaN(number)) return unescaped(value);
    return (this.dateStyles[style] && new Date(this.epoch + Math.round(number * DAY)).toJSON()) || String(number);
  }

  private readStrings(part: string): Promise<void> {
    let string = "";
    // Japanese text carries its pronunciation along.
    let isPhonetic = false;
    return this.files.read(part, {
      open(name) {
        if (name === "si") string = "";
        isPhonetic ||= name === "rPh";
      },
      close: (name, text) => {
        if (name === "t" && !isPhonetic) string += text;
        else if (name === "rPh") isPhonetic = false;
        else if (name === "si") this.strings.push(unescaped(string));
      },
    });
  }

  private readStyles(part: string): Promise<void> {
    const formats = new Map<number, boolean>();
    let isForCells = false;
    return this.files.read(part, {
      open: (name, attribute) => {
        const format = Number(attribute("numFmtId"));
        if (name === "numFmt") formats.set(format, isDateFormat(attribute("formatCode")));
        else if (name === "cellXfs" || name === "cellStyleXfs") isForCells = name === "cellXfs";
        else if (name === "xf" && isForCells) this.dateStyles.push(formats.get(format) ?? isBuiltInDate(format));
      },
    });
  }
}
