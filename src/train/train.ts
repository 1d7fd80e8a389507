import { TRAINING } from "../constants";
import { InputError } from "../errors";
import { isGuarded } from "../features/settings";
import type { Decision, Fitted, Model, Part } from "../model/model";
import { growsTrees, type Settings } from "../model/settings";
import { decide } from "../model/verdict";
import { calibrate } from "../optimize/calibration";
import type { Source } from "../sources/entry";
import type { Supply } from "../sources/reader";
import { correctedBase, modelOf, onBase, ownPart, type Standing, standingOf } from "./base";
import { allMessages, type Corpus, select } from "./corpus";
import { type Caution, calibrated, fitCaution, USUAL_CAUTION, withCaution } from "./cut";
import { type Fit, type FitOptions, fit, toFitted } from "./fit";
import { scoresOutOfBag } from "./forest";
import { fitFolds, foldScores, judgeBy, thresholdFor } from "./held-out";
import { type Reading, type RunSettings, readCorpora, type TrainPool, withTrainPool } from "./read";
import { type Doubt, doubtsOf, remarksOn } from "./remarks";
import { copiesFor } from "./room";
import type { Keeps } from "./tasks";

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

/** Only logistic regression gives log-odds by itself. */
const needsCalibration = ({ algorithm }: Settings): boolean => algorithm !== "logistic";

/** Whether the solver can tell how each message would score if it were left out, as the cut needs. */
const tellsOutsideScores = ({ optimizer, penalty }: Settings): boolean => optimizer !== "sgd" && penalty === "l2";

function fitsOnce({ settings, maxFalsePositives }: Plan): boolean {
  const needsFolds =
    (needsCalibration(settings) && !scoresOutOfBag(settings)) || (isGuarded(settings) && !tellsOutsideScores(settings));
  return !needsFolds && maxFalsePositives === undefined;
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
