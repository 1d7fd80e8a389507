import { lookUp } from "../features/bucket-set";
import type { Stretches } from "../features/row-parts";
import type { Rows } from "../features/rows";
import { baseValues, Role, type TallyValues } from "../features/tally-values";
import { strongPart, type Vectorizer } from "../features/vectorizer";
import type { Fitted } from "./model";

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

  constructor(
    private readonly fitted: Fitted,
    private readonly vectorizer: Vectorizer,
  ) {
    this.values = baseValues(fitted.columns, fitted.settings, Role.unseen);
  }

  /** Reads the features of `rows.buckets` from `from` to `to`, in short loops, so that their cache misses overlap. */
  read({ buckets }: Rows, from: number, to: number): void {
    const count = to - from;
    if (count >= this.tallies.length) {
      [this.ratios, this.squares, this.weighted] = [0, 0, 0].map(() => new Float64Array(2 * count + 1));
      [this.tallies, this.codes] = [0, 0].map(() => new Int32Array(2 * count + 1));
    }
    lookUp(this.fitted.columns.buckets, buckets, from, to, this.tallies);
    this.fetch(count);
    this.addUp(count);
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

  /** `tallies` has columns going in. An unknown one is masked, since a branch would be mispredicted. */
  private fetch(count: number): void {
    const { tallies, codes } = this;
    const { columns, weights } = this.fitted;
    for (let at = 0; at < count; at++) {
      const isKnown = ~tallies[at] >> 31;
      codes[at] = weights.codes[tallies[at] & isKnown] & isKnown;
      tallies[at] = columns.tallyOf[tallies[at] & isKnown] & isKnown;
    }
  }

  private addUp(count: number): void {
    const { ratios, squares, weighted, tallies, codes, values } = this;
    for (let at = 0, sum = 0, square = 0, product = 0; at < count; at++) {
      const ratio = values.of(tallies[at]);
      ratios[at + 1] = sum += ratio;
      squares[at + 1] = square += ratio * ratio;
      weighted[at + 1] = product += Math.imul(codes[at], Math.abs(codes[at])) * strongPart(ratio);
    }
  }
}
