import type { ByClass } from "../features/columns";
import { type Rows, sharedWords } from "../features/rows";
import { Role } from "../features/tally-values";
import type { Vectorizer } from "../features/vectorizer";
import type { Shares } from "./shares";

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
  shares: Shares;
}

function countEach(buckets: Uint32Array, from: number, to: number, counts: Uint32Array): void {
  for (let at = from; at < to; at++) counts[buckets[at]]++;
}

/** One class's buckets of one group, which are `size` from `first` on. */
export interface CountPart {
  isSpam: boolean;
  group: number;
  first: number;
  size: number;
}

/** Writes to `counts` how many rows have each bucket of the part. */
export function countBuckets(blocks: Block[], part: CountPart, counts: Uint32Array): void {
  const { isSpam: spam, group, first, size } = part;
  // They are zero already. But a fresh page that is read before it is written faults twice, and stalls the other threads.
  counts.fill(0, first, first + size);
  for (const { rows, isSpam, positions } of blocks) {
    const { starts, buckets, groups } = rows;
    for (let row = 0; row < rows.count; row++) {
      if (positions[row] >= 0 && isSpam[row] === Number(spam))
        countEach(buckets, starts[row * groups + group], starts[row * groups + group + 1], counts);
    }
  }
}

/** Appends the items whose values are not zero, with no branch. Gives the new length. */
function appendWeighted(
  items: Int32Array,
  values: Float64Array,
  from: number,
  to: number,
  out: Uint32Array,
  length: number,
): number {
  let end = length;
  for (let entry = from; entry < to; entry++) {
    out[end] = items[entry];
    end += +(values[entry] !== 0);
  }
  return end;
}

/** Room for a block's columns. `inPlace` puts them over its buckets, which halves the memory that training needs. */
export function roomForColumns(block: Block, inPlace: boolean): Block {
  const { rows } = block;
  const starts = sharedWords(rows.starts.length);
  const buckets = inPlace ? rows.buckets : sharedWords(rows.buckets.length);
  return { ...block, rows: { ...rows, starts, buckets, counts: rows.counts && sharedWords(rows.counts.length) } };
}

/** Writes the columns that survive of a block's buckets to `out`, and notes each row's scales and votes. */
export function toColumns(block: Block, vectorizer: Vectorizer, matrix: SharedMatrix, out: Rows): void {
  const { rows, isSpam, positions } = block;
  const { groups, starts, buckets, counts } = out;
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
    const first = length;
    for (let group = 0, from = 0; group < groups; from = ends[group++]) {
      if (counts) appendWeighted(origins, values, from, ends[group], counts, length);
      length = appendWeighted(columns, values, from, ends[group], buckets, length);
      starts[row * groups + group + 1] = length;
    }
    for (let at = first; counts && rows.counts && at < length; at++) counts[at] = rows.counts[counts[at]];
    matrix.scales.set(scales, position * groups);
    matrix.votes.set(votes, position * votes.length);
  }
}
