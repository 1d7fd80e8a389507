import { WEIGHING } from "../constants";
import { lookUp } from "../features/bucket-set";
import { asBytes } from "../features/row-codec";
import type { Stretches } from "../features/row-parts";
import type { Rows } from "../features/rows";
import { baseValues, Role, type TallyValues } from "../features/tally-values";
import { strongPart, type Vectorizer } from "../features/vectorizer";
import type { Fitted } from "./model";

const CACHE_LINE = 64;

function touch(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += CACHE_LINE) sum ^= bytes[at];
  return sum;
}

/**
 * Running sums along a row of the default recipe, from which each view of it can be scored at once. Where `k` is an
 * edge of a view, entry `k` of each is the sum over the row's first `k` features.
 */
export class RatioSums {
  private ratios = new Float64Array(0);
  private squares = new Float64Array(0);
  /** Of each feature's value times its weight, before the group's scale and the weights' step. */
  private weighted = new Float64Array(0);
  /** Each feature's; -1 for an unknown one. */
  private columns = new Int32Array(0);
  private isEdge = new Uint8Array(0);
  private readonly values: TallyValues;

  constructor(
    private readonly fitted: Fitted,
    private readonly vectorizer: Vectorizer,
  ) {
    this.values = baseValues(fitted.columns, fitted.settings, Role.unseen);
  }

  /** Reads the tables from end to end, which fills the processor's cache far sooner than many rows' look-ups would. */
  warm(): void {
    const { columns, weights } = this.fitted;
    for (const table of [columns.buckets.bitmap, columns.tallyOf, weights.codes]) if (table) touch(asBytes(table));
  }

  /** The row starts at `first` of `rows.buckets`, and the first view is the whole of it. */
  read({ buckets }: Rows, first: number, views: Stretches[]): void {
    const count = views[0][2 * this.vectorizer.groups.length - 1];
    if (count >= this.columns.length) this.grow(2 * count + 1);
    const isEdge = this.isEdge.fill(0, 0, count);
    for (const view of views) for (let at = 0; at < view.length; at++) isEdge[view[at]] = 1;
    lookUp(this.fitted.columns.buckets, buckets, first, first + count, this.columns);
    while (this.addUp(count) === Number.POSITIVE_INFINITY) this.values.meet(this.columns, 0, count);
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

  /** The most of any `length` features in a row, of a stretch, that training has seen; with `counts`, in that class. */
  known(from: number, to: number, counts?: Uint32Array, length = to - from): number {
    const { tallyOf } = this.fitted.columns;
    const isKnown = (at: number): number =>
      +(this.columns[at] >= 0 && (!counts || counts[tallyOf[this.columns[at]]] > 0));
    let most = 0;
    for (let at = from, known = 0; at < to; at++) {
      known += isKnown(at) - (at - length >= from ? isKnown(at - length) : 0);
      most = Math.max(most, known);
    }
    return most;
  }

  private grow(length: number): void {
    [this.ratios, this.squares, this.weighted] = [0, 0, 0].map(() => new Float64Array(length));
    [this.columns, this.isEdge] = [new Int32Array(length), new Uint8Array(length)];
  }

  /** Gives the sum of the squares. An unknown column is masked, since a branch would be mispredicted. */
  private addUp(count: number): number {
    const { columns, isEdge, fitted } = this;
    const { tallyOf } = fitted.columns;
    const { codes } = fitted.weights;
    const { values } = this.values;
    const { weakRatio } = WEIGHING;
    for (let at = 0, sum = 0, square = 0, product = 0; at < count; ) {
      const isKnown = ~columns[at] >> 31;
      const column = columns[at] & isKnown;
      const ratio = values[tallyOf[column] & isKnown];
      const code = codes[column] & isKnown;
      sum += ratio;
      square += ratio * ratio;
      product += Math.imul(code, Math.abs(code)) * strongPart(ratio, weakRatio);
      if (isEdge[++at] === 0) continue;
      this.ratios[at] = sum;
      this.squares[at] = square;
      this.weighted[at] = product;
    }
    return this.squares[count];
  }
}
