import { InputError } from "../errors";
import { extractionKey } from "../features/settings";
import { flagsOf, type Settings } from "../model/settings";
import type { Census } from "../sources/census";
import type { Source } from "../sources/entry";
import type { Corpus } from "../train/corpus";
import { makeFolds, mostFolds } from "../train/folds";
import { type RunSettings, readCorpora, withTrainPool } from "../train/read";
import { copiesFor } from "../train/room";
import { type Plan, type Trained, trainModel } from "../train/train";
import { testHeldOut } from "./evaluate";
import { type Metrics, measure } from "./metrics";

export interface Ranked {
  settings: Settings;
  metrics: Metrics;
}

export interface Tuning {
  census: Census;
  /** The best first. */
  ranking: Ranked[];
  best: Trained;
  folds: number;
}

const DEFAULT_FOLDS = 5;

export const errorCount = ({ falsePositives, falseNegatives }: Metrics): number => falsePositives + falseNegatives;

/** Cross-validates each candidate on the same folds, and trains the best on all the messages. */
export function tune(
  sources: Source[],
  candidates: Settings[],
  verdicts: Omit<Plan, "settings">,
  askedFolds: number | undefined,
  run: RunSettings,
): Promise<Tuning> {
  const featureSets = [...new Map(candidates.map((settings) => [extractionKey(settings), settings])).values()];
  return withTrainPool({ featureSets }, run.workers, async (pool) => {
    const { corpora, census, known } = await readCorpora(sources, pool, run, copiesFor(candidates));
    const corpusFor = (settings: Settings): Corpus =>
      corpora[featureSets.findIndex((one) => extractionKey(one) === extractionKey(settings))];
    const folds = askedFolds ?? Math.max(2, Math.min(DEFAULT_FOLDS, mostFolds(corpora[0])));
    const splits = makeFolds(corpora[0], folds, candidates[0].seed);
    const ranking: Ranked[] = [];
    for (const [at, settings] of candidates.entries()) {
      run.progress?.("Settings", at, candidates.length);
      try {
        const { outcomes } = await testHeldOut(corpusFor(settings), splits, { settings }, pool);
        ranking.push({ settings, metrics: measure(outcomes.filter((outcome) => outcome !== undefined)) });
      } catch (error) {
        if (!(error instanceof InputError) || (at === candidates.length - 1 && ranking.length === 0)) throw error;
        run.notify(`Left out ${flagsOf(settings)}: it diverged.`);
      }
    }
    ranking.sort((a, b) => errorCount(a.metrics) - errorCount(b.metrics) || a.metrics.logLoss - b.metrics.logLoss);
    const { settings } = ranking[0];
    const best = await trainModel(corpusFor(settings), { ...verdicts, settings }, pool, {
      progress: run.progress,
    });
    return { census, ranking, best: { ...best, model: { ...best.model, known } }, folds };
  });
}
