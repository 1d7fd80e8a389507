import type { FileBudget } from "../budget";
import { type Grey, greyFrom, onWhite, paletteFrom, rowBytesOf, type Samples, unfiltered } from "./samples";

/** By colour type. */
const CHANNELS = [1, 0, 3, 1, 2, 0, 4];
const INDEXED = 3;
/** An interlaced picture comes in seven passes: each one's first column and row, and the distances to the next. */
const PASSES = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

export function decodePng(file: Buffer, budget: FileBudget): Grey {
  const chunks: Record<string, Buffer[] | undefined> = { IDAT: [], PLTE: [], tRNS: [] };
  for (let at = 8; at + 12 <= file.length; at += 12 + file.readUInt32BE(at)) {
    budget.spendSteps();
    chunks[file.toString("latin1", at + 4, at + 8)]?.push(file.subarray(at + 8, at + 8 + file.readUInt32BE(at)));
  }
  const [colours, alphas, packed] = ["PLTE", "tRNS", "IDAT"].map((name) => Buffer.concat(chunks[name] ?? []));
  const [width, height] = [file.readUInt32BE(16), file.readUInt32BE(20)];
  const palette =
    file[25] === INDEXED ? paletteFrom(colours).map((grey, at) => onWhite(grey, alphas[at] ?? 255)) : undefined;
  const whole: Samples = { width, height, bits: file[24], channels: CHANNELS[file[25]], palette };
  let data = budget.inflate(packed);
  const next = (samples: Samples): Grey => {
    const length = (rowBytesOf(samples) + 1) * samples.height;
    const grey = greyFrom(unfiltered(data.subarray(0, length), samples), samples);
    data = data.subarray(length);
    return grey;
  };
  if (file[28] === 0) return next(whole);
  const pixels = new Uint8Array(width * height);
  for (const [left, top, across, down] of PASSES) {
    const pass = next({
      ...whole,
      width: Math.ceil((width - left) / across),
      height: Math.ceil((height - top) / down),
    });
    for (let y = 0; y < pass.height; y++)
      for (let x = 0; x < pass.width; x++)
        pixels[(top + y * down) * width + left + x * across] = pass.pixels[y * pass.width + x];
  }
  return { width, height, pixels };
}
