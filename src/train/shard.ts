import type { Columns } from "../features/columns";
import type { FeatureSettings } from "../features/settings";
import { baseValues, Role, type TallyValues } from "../features/tally-values";
import { Vectorizer } from "../features/vectorizer";
import { type Block, type SharedMatrix, toColumns } from "./block";
import { multiplyBlock, scatterBlock } from "./products";
import { take, workOrder } from "./shares";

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

/** One thread's work on the training matrix. */
export class Shard {
  private readonly order: number[];

  /** Takes its part in turning the buckets of `sources` into the columns of `blocks`. */
  constructor(
    sources: Block[],
    private readonly blocks: Block[],
    columns: Columns,
    settings: FeatureSettings,
    private readonly matrix: SharedMatrix,
    private readonly lane: number,
  ) {
    const vectorizer = new Vectorizer(columns, settings);
    const [from, to] = this.columnShare();
    for (const kind of KINDS)
      fillValues(columns, baseValues(columns, settings, Role[kind]), matrix.values[kind], from, to);
    const { spam, normal } = matrix.sums[lane];
    const hasSumsFor = ({ isSpam }: Block): boolean =>
      (spam.length > 0 || !isSpam.includes(1)) && (normal.length > 0 || !isSpam.includes(0));
    const { shares } = matrix;
    this.order = workOrder(shares, lane).filter((at) => shares.lanes[lane].includes(at) || hasSumsFor(blocks[at]));
    this.forEachTaken((at) => toColumns(sources[at], vectorizer, matrix, blocks[at].rows));
  }

  private forEachTaken(work: (block: number) => void): void {
    for (const at of this.order) if (take(this.matrix.shares, at)) work(at);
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
    this.forEachTaken((at) => multiplyBlock(this.blocks[at], this.matrix));
  }

  /** Each term is rounded to a multiple of `grain`, so the sums are exact, and the same in any order. */
  multiplyTransposed(grain: number): void {
    this.forEachTaken((at) => scatterBlock(this.blocks[at], this.matrix, this.matrix.sums[this.lane], grain));
  }
}

export type ShardStep = "scaleWeights" | "multiply" | "multiplyTransposed" | "addUpSums";
