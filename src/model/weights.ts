/**
 * Weights in one or two bytes each: a weight is `code * |code| * step`. Squaring spends the codes where most weights
 * are, near zero, and keeps an exact zero exact.
 */
export interface Weights {
  codes: Int8Array | Int16Array;
  step: number;
}

export function weightAt({ codes, step }: Weights, position: number): number {
  return position < 0 ? 0 : codes[position] * Math.abs(codes[position]) * step;
}

export const dequantize = (weights: Weights): Float64Array =>
  new Float64Array(weights.codes.length).map((_, position) => weightAt(weights, position));

/** One byte is for vectors of about unit length, whose scores it moves by about 0.01. */
export function quantize(weights: Float64Array, bytes: 1 | 2): Weights {
  let largest = 1e-30;
  for (let at = 0; at < weights.length; at++) largest = Math.max(largest, Math.abs(weights[at]));
  const codes = bytes === 1 ? new Int8Array(weights.length) : new Int16Array(weights.length);
  const step = largest / (bytes === 1 ? 127 : 32_767) ** 2;
  for (let at = 0; at < weights.length; at++)
    codes[at] = Math.sign(weights[at]) * Math.round(Math.sqrt(Math.abs(weights[at]) / step));
  return { codes, step };
}
