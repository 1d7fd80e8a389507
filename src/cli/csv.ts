import { printable } from "../printable";

/** A spreadsheet runs a cell that starts with one of these, even inside quotes; a plain number is safe. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/;
const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/;

function csvCell(text: string): string {
  const shown = text
    .split(/(\r\n|[\n\t])/)
    .map((piece, at) => (at % 2 ? piece : printable(piece)))
    .join("");
  const inert = FORMULA.test(shown) && !NUMBER.test(shown) ? `'${shown}` : shown;
  // Some spreadsheets split at a semicolon or a tab too.
  return /[",;\t\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvLine(cells: string[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}
