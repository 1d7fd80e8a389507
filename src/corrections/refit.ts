import { TRAINING } from "../constants";
import { fingerprint, hashText } from "../features/hash";
import { hashingKey } from "../features/settings";
import { baseOf, type Model, type Part } from "../model/model";
import type { Settings } from "../model/settings";
import { blankFit, modelOf, ownPart } from "../train/base";
import { allMessages, corpusOf } from "../train/corpus";
import { withTrainPool } from "../train/read";
import { trainModel } from "../train/train";
import type { Correction } from "./journal";
import { adapted, fitLayer } from "./layer";

/** Up to here a learned model is trained anew on every correction. Past it, only on each full step, to keep `learn` quick. */
const ALWAYS_RETRAINED = 1500;
const RETRAINING_STEP = 250;

export const hashingOf = (settings: Settings): number => hashText(hashingKey(settings));

/** A model that has yet to learn anything. With no base, it flags nothing. */
export const learnerModel = (settings: Settings, base?: Part[]): Model => ({
  ...modelOf(settings, base ?? [ownPart(blankFit(settings))]),
  origin: "learned",
});

function hasEnough(corrections: Correction[]): boolean {
  const spam = corrections.filter(({ isSpam }) => isSpam).length;
  return Math.min(spam, corrections.length - spam) >= TRAINING.enoughCorrections;
}

async function refitLearned(model: Model, corrections: Correction[]): Promise<Model> {
  const { settings, decision } = model;
  const base = baseOf(model);
  if (!hasEnough(corrections)) {
    const blank = { ...learnerModel(settings, base), decision };
    return { ...blank, layer: fitLayer(blank, corrections, base ? corrections : []) };
  }
  const stepped = corrections.slice(0, corrections.length - (corrections.length % RETRAINING_STEP));
  const trainedOn = corrections.length > ALWAYS_RETRAINED && hasEnough(stepped) ? stepped : corrections;
  const correctionsHash = fingerprint(trainedOn.map(({ identity, isSpam }) => `${identity}${isSpam}`).join());
  let fitted = model;
  if (model.correctionsHash !== correctionsHash) {
    const corpus = corpusOf(adapted(model, trainedOn), settings);
    const trained = await withTrainPool({ featureSets: [] }, 1, (pool) =>
      trainModel(
        corpus,
        allMessages(corpus),
        { settings, base, standing: { weight: TRAINING.assumedWeight, shift: 0 } },
        pool,
        { inPlace: true },
      ),
    );
    fitted = { ...trained.model, origin: "learned", decision, correctionsHash };
  }
  return { ...fitted, layer: fitLayer(fitted, corrections, corrections.slice(trainedOn.length)) };
}

/** The model with exactly these corrections, less those that were made with other settings. */
export async function withCorrections(model: Model, all: Iterable<Correction>): Promise<Model> {
  const hashing = hashingOf(model.settings);
  const corrections = [...all].filter((correction) => correction.hashing === hashing);
  if (model.origin === "learned") return refitLearned(model, corrections);
  return { ...model, layer: corrections.length > 0 ? fitLayer(model, corrections, corrections) : undefined };
}
