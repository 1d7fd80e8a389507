import { TRAINING } from "../constants";
import { InputError } from "../errors";
import { listBuckets, positionOf } from "../features/bucket-set";
import { type Columns, chooseColumns, columnCount } from "../features/columns";
import { sharedWords } from "../features/rows";
import { bucketCount, groupsOf, hasPlainRatios, isGuarded } from "../features/settings";
import { type Fitted, scoringFor } from "../model/model";
import { growsTrees, type Settings } from "../model/settings";
import { quantize, weightAt } from "../model/weights";
import { fitBayes } from "../optimize/bayes";
import { solveDual } from "../optimize/dual";
import { solveSmooth } from "../optimize/objective";
import { solveSparse } from "../optimize/owlqn";
import {
  type Design,
  type Linear,
  LOGISTIC,
  type Problem,
  type Solution,
  SQUARED_ERROR,
  SQUARED_HINGE,
} from "../optimize/problem";
import { descend } from "../optimize/sgd";
import { sum, sumOfMagnitudes } from "../optimize/vectors";
import { type Corpus, type Selection, select } from "./corpus";
import { fitForest } from "./forest";
import { setMarksAside } from "./marks";
import { ThreadedMatrix } from "./matrix";
import { trustInLabels } from "./misfiled";
import type { Progress, TrainPool } from "./read";
import { columnStatistics } from "./statistics";

/** Going further changes no error count of the default recipe; the others are flatter near their optimum. */
const toleranceFor = ({ weighting, penalty }: Settings): number =>
  weighting === "ratio" && penalty === "l2" ? 1e-3 : 1e-5;

/** Of the duality gap, which is several times the distance from the optimum. */
const DUAL_TOLERANCE = 5e-3;

export interface Fit extends Solution, Pick<Fitted, "forest" | "vectors"> {
  columns: Columns;
  /** The messages that were fitted, each copy once. What follows is in their order. */
  messages: Int32Array;
  /** With the guards, the chance that each label is right. */
  trust?: Float64Array;
  /** With the guards or a forest, about what each would score had it been left out, where the solver can tell. */
  outsideScores?: Float64Array;
  /** The header fields that gave the label away. */
  markedFields: string[];
}

export interface FitOptions {
  /** Overwrite the corpus, which is then of no further use. */
  inPlace?: boolean;
  /** Look for no misfiled messages. */
  trustsLabels?: boolean;
  /** By message: 1 for a label that is not to be doubted, such as a correction's. */
  isSure?: Uint8Array;
  /** An earlier fit with the same settings, to start from. */
  start?: Fitted;
  /** The training messages that these are an inner fold of. Word vectors need no labels, and are learned from all. */
  foldOf?: Int32Array;
  progress?: Progress;
}

export async function findColumns(
  corpus: Corpus,
  selection: Selection,
  settings: Settings,
  pool: TrainPool,
): Promise<{ columns: Columns; markedFields: string[] }> {
  const counts = { spam: sharedWords(bucketCount(settings)), normal: sharedWords(bucketCount(settings)) };
  // No two of these touch the same counts.
  const parts = groupsOf(settings).flatMap(({ first, size }, group) =>
    (group % 2 ? [true, false] : [false, true]).map((isSpam) => ({ isSpam, group, first, size })),
  );
  await Promise.all(
    Array.from({ length: Math.min(pool.lanes, parts.length) }, (_, lane) =>
      pool.runOn(
        lane,
        "count",
        selection.blocks,
        parts.filter((_, at) => at % pool.lanes === lane),
        counts,
      ),
    ),
  );
  // A tree would ask about a mark and nothing else.
  const markedFields =
    isGuarded(settings) || (growsTrees(settings) && settings.tokens === "all")
      ? setMarksAside({ byBucket: counts, messages: selection.counts }, settings, selection.blocks, corpus.fields)
      : [];
  // Among so many runs of characters, one always divides a branch well by chance, and a lone tree has no others to outvote it.
  const runs = settings.algorithm === "tree" && groupsOf(settings).find(({ name }) => name === "characters");
  if (runs) for (const ofClass of [counts.spam, counts.normal]) ofClass.fill(0, runs.first, runs.first + runs.size);
  const columns = chooseColumns(counts, selection.counts, settings);
  if (!settings.standardize) return { columns, markedFields };
  const { variances } = columnStatistics(corpus, selection.messages, columns, { ...settings, normalize: false }, true);
  const boosts = Float32Array.from(variances, (variance) => (variance > 1e-12 ? 1 / Math.sqrt(variance) : 1));
  return { columns: { ...columns, boosts }, markedFields };
}

function solve(
  design: Design,
  signs: Int8Array,
  rowWeights: Float64Array | undefined,
  settings: Settings,
  progress?: Progress,
  start?: Linear,
): Promise<Solution> {
  const { algorithm, optimizer, penalty, regularization, iterations, step, seed } = settings;
  if (algorithm === "bayes") return fitBayes(design, signs, settings.smoothing);
  const problem: Problem = {
    design,
    signs,
    rowWeights,
    loss: algorithm === "svm" ? SQUARED_HINGE : algorithm === "linear" ? SQUARED_ERROR : LOGISTIC,
    l1: penalty === "l1" ? regularization : 0,
    l2: penalty === "l2" ? regularization : 0,
  };
  const onIteration = (iteration: number): void =>
    progress?.("Fitting", iteration, optimizer === "sgd" ? iterations : 0);
  const stopping = { iterations, tolerance: toleranceFor(settings), onIteration };
  if (optimizer === "sgd") return descend(problem, { ...stopping, step, seed });
  if (optimizer === "auto" && algorithm === "logistic" && problem.l2 > 0 && hasPlainRatios(settings))
    return solveDual(problem, { ...stopping, tolerance: DUAL_TOLERANCE, seed }, start);
  return problem.l1 > 0 ? solveSparse(problem, stopping) : solveSmooth(problem, stopping);
}

/** An earlier fit's weights, on the columns of a new one. */
function carriedOver({ columns, weights, voteWeights, intercept }: Fitted, to: Columns): Linear {
  const carried = new Float64Array(columnCount(to) + voteWeights.length);
  listBuckets(to.buckets).forEach((bucket, column) => {
    carried[column] = weightAt(weights, positionOf(columns.buckets, bucket));
  });
  carried.set(voteWeights, columnCount(to));
  return { weights: carried, intercept };
}

/** The votes leave each row out already. What is left is the row's share in the weights of its own columns. */
function withoutOwnPull(design: Design, sparseColumns: number, { byRow }: Solution): Float64Array | undefined {
  return byRow?.scores.map((score, row) => {
    if (Math.abs(byRow.coefficients[row]) < 1e-3) return score;
    const { columns, values, length } = design.row(row);
    let squares = 0;
    for (let at = 0; at < length && columns[at] < sparseColumns; at++) squares += values[at] * values[at];
    return score - TRAINING.ownPull * byRow.coefficients[row] * squares;
  });
}

function checked<T extends Solution>(solution: T, settings: Settings): T {
  if (solution.outcome === "diverged" || !(sumOfMagnitudes(solution.weights) + Math.abs(solution.intercept) < 1e25)) {
    const wayOut = settings.optimizer === "sgd" ? "lower --step, or use --optimizer lbfgs" : "change --regularization";
    throw new InputError(`training diverged, so no model was written; ${wayOut}`);
  }
  return solution;
}

/** Fits the weights to some messages of a corpus. Nothing of the other messages has any part in it. */
export async function fit(
  corpus: Corpus,
  messages: Int32Array,
  settings: Settings,
  pool: TrainPool,
  options: FitOptions = {},
): Promise<Fit> {
  const selection = select(corpus, messages);
  const signs = Int8Array.from(selection.messages, (message) => 2 * corpus.isSpam[message] - 1);
  if (settings.recipe === "word2vec") {
    const { fitWordVectors } = await import("./word-vectors");
    const solved = await fitWordVectors(corpus, selection.messages, settings, pool, options, (design) =>
      solve(design, signs, undefined, settings, options.progress),
    );
    return { ...checked(solved, settings), markedFields: [], messages: selection.messages };
  }
  const { columns, markedFields } = await findColumns(corpus, selection, settings, pool);
  if (growsTrees(settings)) {
    const grown = await fitForest(corpus, selection.messages, columns, settings, pool, options.progress);
    return { ...grown, columns, markedFields, messages: selection.messages };
  }
  // So few messages may have so little in common that the votes come out backwards.
  const mayRetry = signs.length < TRAINING.smallSet && settings.weighting === "ratio";
  const solveWith = async (known: Columns): Promise<Solution & Pick<Fit, "trust" | "outsideScores">> => {
    const design = await ThreadedMatrix.build(pool, selection, known, settings, options.inPlace === true && !mayRetry);
    const trust = isGuarded(settings) && !options.trustsLabels ? trustInLabels(design.votes, signs) : undefined;
    for (const [at, message] of selection.messages.entries()) if (trust && options.isSure?.[message]) trust[at] = 1;
    const solved = await solve(
      design,
      signs,
      trust,
      settings,
      options.progress,
      options.start && carriedOver(options.start, known),
    );
    return { ...solved, trust, outsideScores: trust && withoutOwnPull(design, columnCount(known), solved) };
  };
  let solution = await solveWith(columns);
  for (const leftOut of mayRetry ? [TRAINING.partlyLeftOut, 0.5, 0] : []) {
    const votes = solution.weights.subarray(columnCount(columns));
    // With two messages, nothing but leaving one out can turn a vote round.
    const isBackwards = sum(votes) <= 0 || (signs.length === 2 && votes.some((weight) => weight < 0));
    if (isBackwards) solution = await solveWith({ ...columns, leftOut });
  }
  return { ...checked(solution, settings), columns, markedFields, messages: selection.messages };
}

export function toFitted(
  { columns, weights, intercept, forest, vectors }: Linear & Pick<Fit, "columns" | "forest" | "vectors">,
  settings: Settings,
): Fitted {
  const sparse = weights.subarray(0, columnCount(columns));
  const isShort = settings.weighting === "ratio" && !settings.standardize && settings.penalty === "l2";
  return {
    settings,
    origin: "trained",
    constants: scoringFor(settings, columns.messages),
    columns,
    weights: quantize(sparse, isShort ? 1 : 2),
    voteWeights: Array.from(weights.subarray(sparse.length)),
    forest,
    vectors,
    intercept,
    confidence: 1,
  };
}
