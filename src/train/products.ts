import type { ByClass } from "../features/columns";
import type { Rows } from "../features/rows";
import type { Block, SharedMatrix } from "./block";

// Training spends most of its time in these two loops. Unrolled, they pay a quarter of the engine's checks for each turn.

function gather(columns: Uint32Array, from: number, to: number, weights: Float64Array): number {
  let sum = 0;
  let at = from;
  for (; at + 7 < to; at += 8) {
    sum +=
      weights[columns[at]] +
      weights[columns[at + 1]] +
      (weights[columns[at + 2]] + weights[columns[at + 3]]) +
      (weights[columns[at + 4]] + weights[columns[at + 5]] + (weights[columns[at + 6]] + weights[columns[at + 7]]));
  }
  for (; at < to; at++) sum += weights[columns[at]];
  return sum;
}

function scatter(columns: Uint32Array, from: number, to: number, amount: number, sums: Float64Array): void {
  let at = from;
  for (; at + 3 < to; at += 4) {
    sums[columns[at]] += amount;
    sums[columns[at + 1]] += amount;
    sums[columns[at + 2]] += amount;
    sums[columns[at + 3]] += amount;
  }
  for (; at < to; at++) sums[columns[at]] += amount;
}

function gatherRow({ buckets, counts }: Rows, from: number, to: number, weights: Float64Array): number {
  if (!counts) return gather(buckets, from, to, weights);
  let sum = 0;
  for (let at = from; at < to; at++) sum += weights[buckets[at]] * counts[at];
  return sum;
}

function scatterRow({ buckets, counts }: Rows, from: number, to: number, amount: number, sums: Float64Array): void {
  if (!counts) scatter(buckets, from, to, amount, sums);
  else for (let at = from; at < to; at++) sums[buckets[at]] += amount * counts[at];
}

/** Writes each row's product with the weights to `byRow`. */
export function multiplyBlock(
  { rows, isSpam, positions }: Block,
  { scales, byRow, scaledWeights }: SharedMatrix,
): void {
  const { starts, groups } = rows;
  const { spam, normal } = scaledWeights;
  for (let row = 0; row < rows.count; row++) {
    const position = positions[row];
    if (position < 0) continue;
    const weights = isSpam[row] ? spam : normal;
    let product = 0;
    for (let group = 0, at = row * groups; group < groups; group++, at++) {
      product += scales[position * groups + group] * gatherRow(rows, starts[at], starts[at + 1], weights);
    }
    byRow[position] = product;
  }
}

/** Adds each row, times its coefficient in `byRow`, to its class's sums. */
export function scatterBlock(
  { rows, isSpam, positions }: Block,
  { scales, byRow }: SharedMatrix,
  { spam, normal }: ByClass<Float64Array>,
  grain: number,
): void {
  const { starts, groups } = rows;
  for (let row = 0; row < rows.count; row++) {
    const position = positions[row];
    if (position < 0 || byRow[position] === 0) continue;
    const sums = isSpam[row] ? spam : normal;
    for (let group = 0, at = row * groups; group < groups; group++, at++) {
      const amount = Math.round((byRow[position] * scales[position * groups + group]) / grain) * grain;
      if (amount !== 0) scatterRow(rows, starts[at], starts[at + 1], amount, sums);
    }
  }
}
