import { readSync } from "node:fs";

/** Gives `length` words of a file from the word `at` on, or as many as there are. */
export type WordReader = (at: number, length: number) => Uint32Array;

/** Reads through a window of at least `size` bytes. What it gives is valid until the window moves. */
export function windowOn(descriptor: number, fileBytes: number, size: number): WordReader {
  let window = new Uint32Array(0);
  let [first, filled] = [0, 0];
  return (at, length) => {
    const end = Math.min(at + length, Math.floor(fileBytes / 4));
    if (at < first || end > first + filled) {
      if (window.length < end - at) window = new Uint32Array(Math.max(end - at, Math.min(size, fileBytes) / 4));
      [first, filled] = [at, Math.floor(readSync(descriptor, window, 0, window.byteLength, 4 * at) / 4)];
    }
    return window.subarray(at - first, Math.min(end - first, filled));
  };
}
