import { listBuckets } from "../features/bucket-set";
import type { Rows } from "../features/rows";
import { bucketCount } from "../features/settings";
import { baseValues, Role } from "../features/tally-values";
import { strongPart, type Vectorizer } from "../features/vectorizer";
import type { Model } from "./model";

/** At four bytes each, in every thread. */
const MAX_BUCKETS = 2 ** 22;

export function fitsScoreTable({ settings, weights, columns }: Model): boolean {
  const isPlain = settings.weighting === "ratio" && !columns.boosts && !settings.normalize;
  return (
    isPlain && settings.tokens === "all" && weights.codes instanceof Int8Array && bucketCount(settings) <= MAX_BUCKETS
  );
}

/** A short loop of its own, so that its cache misses overlap. */
function fetchCells(cells: Int32Array, buckets: Uint32Array, from: number, to: number, out: Int32Array): void {
  for (let at = from; at < to; at++) out[at - from] = cells[buckets[at]];
}

/**
 * The default recipe's fast path for many messages. A feature costs one cache miss here, where the model as it is
 * stored costs three, one after the other.
 */
export class ScoreTable {
  /** For each bucket its tally, above its weight's code in the low byte; 0 for an unknown one. */
  private readonly cells: Int32Array;
  private readonly ratios: Float64Array;
  private fetched = new Int32Array(4096);

  constructor({ settings, columns, weights }: Model) {
    const buckets = listBuckets(columns.buckets);
    this.cells = new Int32Array(bucketCount(settings));
    for (let column = 0; column < buckets.length; column++)
      this.cells[buckets[column]] = (columns.tallyOf[column] << 8) | (weights.codes[column] & 255);
    const ratios = baseValues(columns, settings, Role.unseen);
    this.ratios = new Float64Array(columns.tallies.spam.length).map((_, tally) => ratios.of(tally));
  }

  /** Sets the vectorizer's scales and votes for a row, and writes each group's weighted sum and count of known features. */
  read(
    { buckets, starts, groups }: Rows,
    row: number,
    vectorizer: Vectorizer,
    sums: Float64Array,
    known: Int32Array,
  ): void {
    const first = starts[row * groups];
    const last = starts[(row + 1) * groups];
    if (this.fetched.length < last - first) this.fetched = new Int32Array(2 * (last - first));
    const { fetched, ratios } = this;
    fetchCells(this.cells, buckets, first, last, fetched);
    for (let group = 0, at = 0; group < groups; group++) {
      const from = at;
      const to = starts[row * groups + group + 1] - first;
      let sum = 0;
      let squares = 0;
      let weighted = 0;
      let found = 0;
      for (; at < to; at++) {
        const cell = fetched[at];
        const ratio = ratios[cell >>> 8];
        const code = (cell << 24) >> 24;
        sum += ratio;
        squares += ratio * ratio;
        weighted += code * Math.abs(code) * strongPart(ratio);
        found += +(cell !== 0);
      }
      vectorizer.scaleRatios(group, to - from, sum, squares);
      sums[group] = weighted;
      known[group] = found;
    }
  }
}
