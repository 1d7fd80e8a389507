import type { ByClass, Columns } from "../features/columns";
import { type Rows, sharedWords } from "../features/rows";
import type { FeatureSettings } from "../features/settings";
import { baseValues, Role, type TallyValues } from "../features/tally-values";
import { Vectorizer } from "../features/vectorizer";

/** Some rows of a corpus, and which of them a fit uses. */
export interface Block {
  rows: Rows;
  isSpam: Uint8Array;
  /** Each row's number in the training matrix, or -1 if it is left out. */
  positions: Int32Array;
}

/** What all threads share of the training matrix. Its values are not stored; see `ThreadedMatrix`. */
export interface SharedMatrix {
  /** By position and group. */
  scales: Float64Array;
  votes: Float64Array;
  /** By position: the coefficients going in, or the products coming out. */
  byRow: Float64Array;
  /** By column: the weights going in, or the sums coming out. */
  byColumn: Float64Array;
  /** Each column's value in a row of each class, before scaling. */
  values: ByClass<Float64Array>;
  /** Each thread's part of the sums by column. They are zero between products, and empty for a class that it has no row of. */
  sums: ByClass<Float64Array>[];
  /** Each weight times the column's value for that class. */
  scaledWeights: ByClass<Float64Array>;
}

/** Adds one to `counts` for each bucket of each row of one class, within one group. */
export function countBuckets(blocks: Block[], spam: boolean, group: number, counts: Uint32Array): void {
  for (const { rows, isSpam, positions } of blocks) {
    const { starts, buckets, groups } = rows;
    for (let row = 0; row < rows.count; row++) {
      if (positions[row] < 0 || isSpam[row] !== Number(spam)) continue;
      for (let at = starts[row * groups + group], end = starts[row * groups + group + 1]; at < end; at++)
        counts[buckets[at]]++;
    }
  }
}

/**
 * Replaces a block's buckets by the columns that survive, and notes each row's scales and votes.
 * `inPlace` overwrites the block, which halves the memory that training needs.
 */
export function toColumns(block: Block, vectorizer: Vectorizer, matrix: SharedMatrix, inPlace: boolean): Block {
  const { rows, isSpam, positions } = block;
  const { groups } = rows;
  const starts = sharedWords(rows.starts.length);
  const buckets = inPlace ? rows.buckets : sharedWords(rows.buckets.length);
  const counts = rows.counts && sharedWords(rows.counts.length);
  let length = 0;
  for (let row = 0; row < rows.count; row++) {
    const position = positions[row];
    if (position < 0) {
      starts.fill(length, row * groups + 1, (row + 1) * groups + 1);
      continue;
    }
    const { ends, columns, values, origins, scales, votes } = vectorizer.read(
      rows,
      row,
      isSpam[row] ? Role.spam : Role.normal,
    );
    for (let group = 0, entry = 0; group < groups; group++) {
      for (const end = ends[group]; entry < end; entry++) {
        if (counts && rows.counts) counts[length] = rows.counts[origins[entry]];
        buckets[length] = columns[entry];
        length += +(values[entry] !== 0);
      }
      starts[row * groups + group + 1] = length;
    }
    matrix.scales.set(scales, position * groups);
    matrix.votes.set(votes, position * votes.length);
  }
  return { rows: { ...rows, starts, buckets, counts }, isSpam, positions };
}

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

function fillValues(
  { tallyOf, boosts }: Columns,
  base: TallyValues,
  out: Float64Array,
  from: number,
  to: number,
): void {
  for (let column = from; column < to; column++)
    out[column] = Math.abs(base.of(tallyOf[column])) * (boosts ? boosts[column] : 1);
}

function multiplyEach(a: Float64Array, b: Float64Array, out: Float64Array, from: number, to: number): void {
  for (let at = from; at < to; at++) out[at] = a[at] * b[at];
}

function moveSums(sums: Float64Array, out: Float64Array, from: number, to: number): void {
  for (let at = from; at < to; at++) {
    out[at] += sums[at];
    sums[at] = 0;
  }
}

function moveProducts(sums: Float64Array, values: Float64Array, out: Float64Array, from: number, to: number): void {
  for (let at = from; at < to; at++) {
    out[at] += sums[at] * values[at];
    sums[at] = 0;
  }
}

const KINDS = ["spam", "normal"] as const;

/** One thread's share of the training matrix. */
export class Shard {
  readonly blocks: Block[];

  constructor(
    blocks: Block[],
    columns: Columns,
    settings: FeatureSettings,
    private readonly matrix: SharedMatrix,
    private readonly lane: number,
    inPlace: boolean,
  ) {
    const vectorizer = new Vectorizer(columns, settings);
    const [from, to] = this.columnShare();
    for (const kind of KINDS)
      fillValues(columns, baseValues(columns, settings, Role[kind]), matrix.values[kind], from, to);
    this.blocks = blocks.map((block) => toColumns(block, vectorizer, matrix, inPlace));
  }

  /** The first step of `multiply`, for this thread's share of the columns. */
  scaleWeights(): void {
    const { byColumn, values, scaledWeights } = this.matrix;
    const [from, to] = this.columnShare();
    for (const kind of KINDS) multiplyEach(byColumn, values[kind], scaledWeights[kind], from, to);
  }

  /** The last step of `multiplyTransposed`, for this thread's share of the columns. */
  addUpSums(): void {
    const { byColumn, values, sums } = this.matrix;
    const [from, to] = this.columnShare();
    byColumn.fill(0, from, to);
    for (const kind of KINDS) {
      const [total, ...others] = sums.map((own) => own[kind]).filter(({ length }) => length > 0);
      for (const other of others) moveSums(other, total, from, to);
      moveProducts(total, values[kind], byColumn, from, to);
    }
  }

  private columnShare(): number[] {
    const { byColumn, sums } = this.matrix;
    return [this.lane, this.lane + 1].map((edge) => Math.floor((byColumn.length * edge) / sums.length));
  }

  multiply(): void {
    const { scales, byRow, scaledWeights } = this.matrix;
    for (const { rows, isSpam, positions } of this.blocks) {
      const { starts, groups } = rows;
      for (let row = 0; row < rows.count; row++) {
        if (positions[row] < 0) continue;
        const weights = isSpam[row] ? scaledWeights.spam : scaledWeights.normal;
        let product = 0;
        for (let group = 0, at = row * groups; group < groups; group++, at++) {
          product += scales[positions[row] * groups + group] * gatherRow(rows, starts[at], starts[at + 1], weights);
        }
        byRow[positions[row]] = product;
      }
    }
  }

  /** Each term is rounded to a multiple of `grain`, so the sums are exact, and the same in any order. */
  multiplyTransposed(grain: number): void {
    const { scales, byRow } = this.matrix;
    const own = this.matrix.sums[this.lane];
    for (const { rows, isSpam, positions } of this.blocks) {
      const { starts, groups } = rows;
      for (let row = 0; row < rows.count; row++) {
        if (positions[row] < 0) continue;
        const sums = isSpam[row] ? own.spam : own.normal;
        for (let group = 0, at = row * groups; group < groups; group++, at++) {
          const amount = Math.round((byRow[positions[row]] * scales[positions[row] * groups + group]) / grain) * grain;
          if (amount !== 0) scatterRow(rows, starts[at], starts[at + 1], amount, sums);
        }
      }
    }
  }
}

export type ShardStep = "scaleWeights" | "multiply" | "multiplyTransposed" | "addUpSums";
