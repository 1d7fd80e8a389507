// Pictures are read for one thing, a QR code. What cannot hold one is told from its header, before any decoding.
import type { FileBudget } from "../budget";
import type { Extract } from "../extract";
import { decodeGif } from "./gif";
import { decodeJpeg } from "./jpeg";
import { decodePng } from "./png";
import { readCodes } from "./qr";
import type { Grey } from "./samples";

/** The smallest code has 21 modules a side. Only a square is that small and a code; an icon or a button is not. */
const LEAST_SIDE = { square: 21, other: 64 };
/** A JPEG of more is a camera's. A scanned page has just under this many at 200 to the inch. */
const MAX_JPEG_PIXELS = 4_000_000;

export const takesPicture = (width: number, height: number, budget: FileBudget): boolean =>
  Math.min(width, height) >= LEAST_SIDE[width === height ? "square" : "other"] && budget.takesPixels(width * height);

export function decodePicture(file: Buffer, budget: FileBudget): Grey | undefined {
  const isTaken = (width: number, height: number): boolean => takesPicture(width, height, budget);
  const start = file.toString("latin1", 0, 4);
  if (start === "GIF8") return decodeGif(file, budget, isTaken);
  if (start === "\x89PNG")
    return isTaken(file.readUInt32BE(16), file.readUInt32BE(20)) ? decodePng(file, budget) : undefined;
  if (!start.startsWith("\xff\xd8")) return undefined;
  return decodeJpeg(file, budget, (width, height) => width * height <= MAX_JPEG_PIXELS && isTaken(width, height));
}

/** A picture that cannot be read takes nothing from the document that it is in. */
export function readPicture(decode: () => Grey | undefined, extract: Extract, budget: FileBudget): void {
  try {
    const grey = decode();
    if (grey) readCodes(grey, extract, budget);
  } catch {
    // It has no code, then.
  }
}
