import { Classifier } from "../model/classifier";
import type { Fitted, Model } from "../model/model";
import type { Settings } from "../model/settings";
import type { Verdict } from "../model/verdict";
import { sigmoid } from "../optimize/problem";
import { type Corpus, locator } from "./corpus";
import { type FitOptions, fit, toFitted } from "./fit";
import { makeFolds, mostFolds } from "./folds";
import type { TrainPool } from "./read";

// Scores of training messages by fits that have not seen them, for calibration and for picking a threshold.

const INNER_FOLDS = 5;

/** The verdict on a message of the corpus, by its number. */
export function judgeBy(model: Model, corpus: Corpus): (message: number) => Verdict {
  const classifier = new Classifier(model);
  const locate = locator(corpus.blocks);
  return (message) => {
    const [block, row] = locate(message);
    return classifier.judge(corpus.blocks[block], row);
  };
}

/** A fit, and the messages that it has not seen. */
interface Fold {
  fitted: Fitted;
  test: Int32Array;
}

/** With too few messages for folds, there is one, which is tested on its own messages. */
export async function fitFolds(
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
export function foldScores(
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

export function thresholdFor(rate: number, normalScores: Float64Array, warnings: string[]): number {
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
