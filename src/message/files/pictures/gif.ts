import type { FileBudget } from "../budget";
import { unpackLzw } from "../lzw";
import { type Grey, paletteFrom } from "./samples";

const EXTENSION = 0x21;
const CONTROL = 0xf9;
/** Each pass of an interlaced picture: its first row, and the distance to the next. */
const PASSES = [
  [0, 8],
  [4, 8],
  [2, 4],
  [1, 2],
];

/** The first frame, if `isTaken` agrees to its size. */
export function decodeGif(
  file: Buffer,
  budget: FileBudget,
  isTaken: (width: number, height: number) => boolean,
): Grey | undefined {
  let at = 13;
  const colours = (flags: number): Uint8Array | undefined => {
    const start = at;
    at += flags & 0x80 ? 6 << (flags & 7) : 0;
    return at > start ? paletteFrom(file.subarray(start, at)) : undefined;
  };
  const blocks = (): Buffer => {
    const pieces: Buffer[] = [];
    for (let length = file[at++]; length > 0; at += length, length = file[at++]) {
      budget.spendSteps();
      pieces.push(file.subarray(at, at + length));
    }
    return Buffer.concat(pieces);
  };
  const shared = colours(file[10]);
  let transparent = -1;
  while (file[at] === EXTENSION) {
    budget.spendSteps();
    const kind = file[at + 1];
    at += 2;
    const data = blocks();
    if (kind === CONTROL && data[0] & 1) transparent = data[3];
  }
  const [width, height, flags] = [file.readUInt16LE(at + 5), file.readUInt16LE(at + 7), file[at + 9]];
  at += 10;
  const palette = colours(flags) ?? shared;
  const bits = file[at++];
  if (!palette || bits > 8 || !isTaken(width, height)) return undefined;
  const values = unpackLzw(blocks(), { bits, isPdf: false }, width * height);
  const pixels = new Uint8Array(width * height);
  let from = 0;
  for (const [top, down] of flags & 0x40 ? PASSES : [[0, 1]]) {
    for (let y = top; y < height; y += down)
      for (let x = 0; x < width; x++, from++)
        pixels[y * width + x] = values[from] === transparent ? 255 : palette[values[from]];
  }
  return { width, height, pixels };
}
