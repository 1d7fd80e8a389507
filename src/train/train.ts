import { TRAINING } from "../constants";
import { InputError } from "../errors";
import { isGuarded } from "../features/settings";
import { Classifier } from "../model/classifier";
import type { Decision, Fitted, Model, Part } from "../model/model";
import { growsTrees, type Settings } from "../model/settings";
import { decide, type Verdict } from "../model/verdict";
import { calibrate } from "../optimize/calibration";
import { sigmoid } from "../optimize/problem";
import type { Source } from "../sources/entry";
import type { Supply } from "../sources/reader";
import { correctedBase, modelOf, onBase, ownPart, type Standing, standingOf } from "./base";
import { allMessages, type Corpus, locator, select } from "./corpus";
import { type Caution, calibrated, fitCaution, USUAL_CAUTION, withCaution } from "./cut";
import { type Fit, type FitOptions, fit, toFitted } from "./fit";
import { makeFolds, mostFolds } from "./folds";
import { scoresOutOfBag } from "./forest";
import { type Reading, type RunSettings, readCorpora, type TrainPool, withTrainPool } from "./read";
import { type Doubt, doubtsOf, remarksOn } from "./remarks";
import { copiesFor } from "./room";
import type { Keeps } from "./tasks";

const INNER_FOLDS = 5;

/** What to train, and how its verdicts are to be drawn. */
export interface Plan extends Partial<Decision> {
  settings: Settings;
  /** Pick the threshold so that at most this share of normal messages is flagged. */
  maxFalsePositives?: number;
  /** Start from the knowledge of these parts of another model. */
  base?: Part[];
  /** How far to believe the base. By default, the training messages tell. */
  standing?: Standing;
  /** The base is only for a small set. */
  isBaseOptional?: boolean;
}

export interface Trained extends Pick<Fit, "iterations" | "outcome"> {
  model: Model;
  warnings: string[];
  /** The messages that look misfiled, the most doubtful first. */
  doubts: Doubt[];
  /** What the owner of the messages should know of them. */
  remarks: string[];
  /** By message, about what it would score had it been left out; 0 where that is not known. */
  scores: Float64Array;
  markedFields: string[];
}

/** The verdict on a message of the corpus, by its number. */
export function judgeBy(model: Model, corpus: Corpus): (message: number) => Verdict {
  const classifier = new Classifier(model);
  const locate = locator(corpus.blocks);
  return (message) => {
    const [block, row] = locate(message);
    return classifier.judge(corpus.blocks[block], row);
  };
}

/** Only logistic regression gives log-odds by itself. */
const needsCalibration = ({ algorithm }: Settings): boolean => algorithm !== "logistic";

/** Whether the solver can tell how each message would score if it were left out, as the cut needs. */
const tellsOutsideScores = ({ optimizer, penalty }: Settings): boolean => optimizer !== "sgd" && penalty === "l2";

function fitsOnce({ settings, maxFalsePositives }: Plan): boolean {
  const needsFolds =
    (needsCalibration(settings) && !scoresOutOfBag(settings)) || (isGuarded(settings) && !tellsOutsideScores(settings));
  return !needsFolds && maxFalsePositives === undefined;
}

/** A fit, and the messages that it has not seen. */
interface Fold {
  fitted: Fitted;
  test: Int32Array;
}

/** With too few messages for folds, there is one, which is tested on its own messages. */
async function fitFolds(
  corpus: Corpus,
  messages: Int32Array,
  settings: Settings,
  pool: TrainPool,
  options: FitOptions,
): Promise<Fold[]> {
  const count = Math.min(INNER_FOLDS, mostFolds(corpus, messages));
  const splits = count < 2 ? [{ train: messages, test: messages }] : makeFolds(corpus, messages, count, settings.seed);
  const folds: Fold[] = [];
  const ofVectors = { foldOf: messages, start: options.start?.vectors && options.start };
  for (const { train, test } of splits) {
    options.progress?.("Folds", folds.length, splits.length);
    folds.push({ fitted: toFitted(await fit(corpus, train, settings, pool, ofVectors), settings), test });
  }
  return folds;
}

/** The score of each of `messages`, by the model that `finish` makes of its fold. */
function foldScores(
  corpus: Corpus,
  messages: Int32Array,
  folds: Fold[],
  finish: (fitted: Fitted) => Model,
): Float64Array {
  const scores = new Float64Array(corpus.isSpam.length);
  for (const { fitted, test } of folds) {
    const judge = judgeBy(finish(fitted), corpus);
    for (const message of test) scores[message] = judge(message).score;
  }
  return Float64Array.from(messages, (message) => scores[message]);
}

function thresholdFor(rate: number, normalScores: Float64Array, warnings: string[]): number {
  const { length } = normalScores;
  // A new normal message outscores the k-th highest of n known ones with a chance of k in n + 1.
  const rank = Math.max(1, Math.floor(rate * (length + 1)));
  if (rate * length < 3) {
    const needed = rate > 0 ? `; that takes about ${Math.ceil(3 / rate)}` : "";
    warnings.push(
      `${length} normal messages are too few to vouch for a false-positive rate of ${rate}${needed}. The threshold is set as cautiously as they allow.`,
    );
  }
  const cut = normalScores.sort()[Math.max(0, length - rank)];
  // With too little evidence, the threshold may rise but not fall.
  return Math.max(sigmoid(cut + 1e-6), rate * length < 3 ? 0.5 : 0);
}

export const stoppedEarly = (iterations: number): string =>
  `Training stopped at ${iterations} iterations, before it had converged. Raise --iterations to go on.`;

/** `scores` are of the fitted messages. Those that look misfiled have no say. */
async function cautionFor(
  corpus: Corpus,
  { messages, trust }: Fit,
  scores: Float64Array | undefined,
  raw: Model,
): Promise<Caution> {
  if (!scores || !trust) return USUAL_CAUTION;
  const isTrusted = (_: number, at: number): boolean => trust[at] > TRAINING.leastTrust;
  const isSpam = Uint8Array.from(messages.filter(isTrusted), (message) => corpus.isSpam[message]);
  // Only a small set's curve may be so flat that not even the training spam is flagged, and only its rows outlive the fit.
  const spam = messages.length < TRAINING.smallSet ? messages.filter((message) => corpus.isSpam[message]) : [];
  const judge = judgeBy(raw, corpus);
  const typical = Float64Array.from(spam, (message) => judge(message).score).sort()[spam.length >> 1];
  return fitCaution(scores.filter(isTrusted), isSpam, typical);
}

/** Trains a whole model on some messages of a corpus: its weights, its probabilities and its threshold. */
export async function trainModel(
  corpus: Corpus,
  chosen: Int32Array,
  plan: Plan,
  pool: TrainPool,
  options: FitOptions = {},
): Promise<Trained> {
  const { settings, maxFalsePositives } = plan;
  const decision = decide({ threshold: 0.5 }, plan);
  // Copies count once here too, and the order is the content's own.
  const { messages, counts } = select(corpus, chosen);
  const base = plan.isBaseOptional && Math.min(counts.spam, counts.normal) >= TRAINING.smallSet ? undefined : plan.base;
  const scores = new Float64Array(corpus.isSpam.length);
  if (base && Math.min(counts.spam, counts.normal) < TRAINING.enoughOnBase) {
    if (maxFalsePositives !== undefined)
      throw new InputError(
        "there are too few messages of one kind to pick a threshold by; leave out --max-false-positives",
      );
    const model = { ...correctedBase(corpus, messages, settings, base), decision };
    return {
      model,
      iterations: 0,
      outcome: "converged",
      warnings: [],
      doubts: [],
      remarks: [],
      scores,
      markedFields: [],
    };
  }
  const isSpam = Uint8Array.from(messages, (message) => corpus.isSpam[message]);
  const ofClass = (values: Float64Array, kind: number): Float64Array => values.filter((_, at) => isSpam[at] === kind);
  const standingBy = (judge: ReturnType<typeof judgeBy>): Standing => {
    const ofBase = Float64Array.from(messages, (message) => judge(message).score);
    return standingOf({ spam: ofClass(ofBase, 1), normal: ofClass(ofBase, 0) });
  };
  const standing = base && (plan.standing ?? standingBy(judgeBy(modelOf(settings, base), corpus)));
  const folds = fitsOnce(plan) ? [] : await fitFolds(corpus, messages, settings, pool, options);
  const whole = await fit(corpus, messages, settings, pool, {
    ...options,
    inPlace: options.inPlace && folds.length === 0,
  });
  const raw = fitsOnce({ settings })
    ? whole.outsideScores
    : foldScores(corpus, messages, folds, (fitted) => modelOf(settings, [ownPart(fitted)]));
  const curve = raw && needsCalibration(settings) ? await calibrate(raw, isSpam) : { slope: 1, offset: 0 };
  const scaled = raw?.map((score) => curve.slope * score + curve.offset);
  const last = toFitted(whole, settings);
  const caution = await cautionFor(corpus, whole, scaled, modelOf(settings, [ownPart(calibrated(last, curve))]));
  const finish = (fitted: Fitted): Model => {
    const own = isGuarded(settings) ? withCaution(calibrated(fitted, curve), caution) : calibrated(fitted, curve);
    return { ...modelOf(settings, [ownPart(own)]), ...(base && standing && onBase(own, base, standing)), decision };
  };
  const model = finish(last);
  const warnings: string[] = [];
  if (maxFalsePositives !== undefined) {
    const ofNormal = ofClass(foldScores(corpus, messages, folds, finish), 0);
    model.decision = { threshold: thresholdFor(maxFalsePositives, ofNormal, warnings) };
  }
  const { iterations, outcome, markedFields } = whole;
  if (outcome === "stopped") warnings.push(stoppedEarly(iterations));
  for (const [at, score] of scaled?.entries() ?? []) scores[messages[at]] = score - caution.cut;
  const doubts = doubtsOf(whole, corpus);
  return {
    model,
    iterations,
    outcome,
    warnings,
    doubts,
    scores,
    markedFields,
    remarks: remarksOn(model, markedFields, doubts),
  };
}

/** Reads the sources and trains on all their messages. With `keepsTraits` the corpus's features outlive that. */
export function trainOnSources(
  sources: Source[] | Supply,
  plan: Plan,
  run: RunSettings,
  keeps: Keeps = {},
): Promise<Trained & Reading> {
  const job = async (pool: TrainPool): Promise<Trained & Reading> => {
    const inPlace = !keeps.keepsTraits;
    const copies = copiesFor([plan.settings], inPlace && fitsOnce(plan));
    const reading = await readCorpora(sources, pool, { ...run, allowsOneClass: plan.base !== undefined }, copies);
    const [corpus] = reading.corpora;
    const trained = await trainModel(corpus, allMessages(corpus), plan, pool, { inPlace, progress: run.progress });
    return { ...reading, ...trained, model: { ...trained.model, known: reading.known } };
  };
  // While this thread grew a tree, the others would wait to be given their next.
  const joinsIn = run.joinsIn && !growsTrees(plan.settings);
  return withTrainPool({ featureSets: [plan.settings], ...keeps }, run.workers, job, joinsIn);
}
