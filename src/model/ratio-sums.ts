import { lookUp } from "../features/bucket-set";
import type { Stretches } from "../features/row-parts";
import type { Rows } from "../features/rows";
import { baseValues, Role, type TallyValues } from "../features/tally-values";
import { strongPart, type Vectorizer } from "../features/vectorizer";
import type { Fitted } from "./model";

/** Some forty mails: fewer would not pay for building the table. */
const FEATURES_BEFORE_TABLE = 60_000;

/** A short loop of its own, so that its cache misses overlap. `found` has columns going in, and tallies coming out. */
function fetchCells(table: Int32Array, found: Int32Array, codes: Int32Array, count: number): void {
  for (let at = 0; at < count; at++) {
    const cell = table[found[at] + 1];
    codes[at] = (cell << 24) >> 24;
    found[at] = cell >>> 8;
  }
}

/**
 * Running sums along a row of the default recipe, from which any stretch of it can be scored at once.
 * Entry `k` of each is the sum over the row's first `k` features.
 */
export class RatioSums {
  private ratios = new Float64Array(0);
  private squares = new Float64Array(0);
  /** Of each feature's value times its weight, before the group's scale and the weights' step. */
  private weighted = new Float64Array(0);
  /** Each feature's pair of counts; 0 for an unknown one. */
  private tallies = new Int32Array(0);
  private codes = new Int32Array(0);
  private readonly values: TallyValues;
  /** Each tally's ratio and its strong part, side by side. They are filled in as they are met: one message needs few. */
  private readonly worth: Float64Array;
  /**
   * The fast path for many messages: for each column, from 1, its tally above its weight's code in the low byte.
   * A feature then costs one cache miss and no branch, where the model as it is stored costs two of each.
   */
  private table: Int32Array | undefined;

  constructor(
    private readonly fitted: Fitted,
    private readonly vectorizer: Vectorizer,
    private featuresBeforeTable = FEATURES_BEFORE_TABLE,
  ) {
    this.values = baseValues(fitted.columns, fitted.settings, Role.unseen);
    this.worth = new Float64Array(2 * fitted.columns.tallies.spam.length).fill(Number.NaN);
    if (!(fitted.weights.codes instanceof Int8Array)) this.featuresBeforeTable = Number.POSITIVE_INFINITY;
  }

  /** Reads the features of `rows.buckets` from `from` to `to`. */
  read({ buckets }: Rows, from: number, to: number): void {
    this.reserve(to - from + 1);
    if (!this.table && this.featuresBeforeTable <= 0) this.table = this.buildTable();
    lookUp(this.fitted.columns.buckets, buckets, from, to, this.tallies);
    if (this.table) fetchCells(this.table, this.tallies, this.codes, to - from);
    else this.fetchFromModel(to - from);
    this.addUp(to - from);
  }

  /** The row's score, if it had only these stretches. */
  score(stretches: Stretches): number {
    const { fitted, vectorizer, ratios, squares, weighted } = this;
    const { scales, votes } = vectorizer;
    let score = fitted.intercept;
    for (let group = 0; group < scales.length; group++) {
      const from = stretches[2 * group];
      const to = stretches[2 * group + 1];
      vectorizer.scaleRatios(group, to - from, ratios[to] - ratios[from], squares[to] - squares[from]);
      score += (weighted[to] - weighted[from]) * fitted.weights.step * scales[group];
    }
    for (let vote = 0; vote < votes.length; vote++) score += votes[vote] * fitted.voteWeights[vote];
    return score;
  }

  /** The sum of the ratios in one group's stretch. */
  ratio(stretches: Stretches, group: number): number {
    return this.ratios[stretches[2 * group + 1]] - this.ratios[stretches[2 * group]];
  }

  /** How many of some features training has seen; with `counts`, in that class. */
  known(from: number, to: number, counts?: Uint32Array): number {
    let known = 0;
    for (let at = from; at < to; at++) known += +((counts ? counts[this.tallies[at]] : this.tallies[at]) > 0);
    return known;
  }

  /** The most that `known` gives for any `length` features in a row. */
  mostKnown(from: number, to: number, length: number, counts: Uint32Array): number {
    let most = 0;
    for (let at = from, known = 0; at < to; at++) {
      known += +(counts[this.tallies[at]] > 0) - +(at - length >= from && counts[this.tallies[at - length]] > 0);
      most = Math.max(most, known);
    }
    return most;
  }

  private addUp(count: number): void {
    const { ratios, squares, weighted, tallies, codes, worth } = this;
    let sum = 0;
    let square = 0;
    let product = 0;
    for (let at = 0; at < count; at++) {
      const pair = tallies[at] << 1;
      const ratio = worth[pair];
      const code = codes[at];
      ratios[at + 1] = sum += ratio;
      squares[at + 1] = square += ratio * ratio;
      weighted[at + 1] = product += Math.imul(code, Math.abs(code)) * worth[pair | 1];
    }
  }

  private fetchFromModel(count: number): void {
    const { tallies, codes, worth } = this;
    const { columns, weights } = this.fitted;
    for (let at = 0; at < count; at++) {
      const column = tallies[at];
      codes[at] = column < 0 ? 0 : weights.codes[column];
      tallies[at] = column < 0 ? 0 : columns.tallyOf[column];
      if (Number.isNaN(worth[2 * tallies[at]])) this.meet(tallies[at]);
    }
    this.featuresBeforeTable -= count;
  }

  private meet(tally: number): void {
    this.worth[2 * tally] = this.values.of(tally);
    this.worth[2 * tally + 1] = strongPart(this.worth[2 * tally]);
  }

  private buildTable(): Int32Array {
    const { tallyOf } = this.fitted.columns;
    const { codes } = this.fitted.weights;
    for (let tally = 0; 2 * tally < this.worth.length; tally++) this.meet(tally);
    const table = new Int32Array(tallyOf.length + 1);
    for (let column = 0; column < tallyOf.length; column++)
      table[column + 1] = (tallyOf[column] << 8) | (codes[column] & 255);
    return table;
  }

  private reserve(length: number): void {
    if (length <= this.tallies.length) return;
    [this.ratios, this.squares, this.weighted] = [0, 0, 0].map(() => new Float64Array(2 * length));
    [this.tallies, this.codes] = [0, 0].map(() => new Int32Array(2 * length));
  }
}
