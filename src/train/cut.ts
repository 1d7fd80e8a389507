import { TRAINING } from "../constants";
import type { Fitted } from "../model/model";
import { type Calibration, fitPlatt } from "../optimize/calibration";
import { countByClass } from "./corpus";

// With few messages of a class the ranking is still good, but the score at which spam begins is far off: it follows
// the share of spam among the files, which is an accident.

/** A score becomes `confidence * (score - cut)`. */
export interface Caution {
  cut: number;
  confidence: number;
}

export const USUAL_CAUTION: Caution = { cut: TRAINING.usualCut, confidence: 1 };

/**
 * `scores` are of training messages, each by a model that has not seen it. The cut stays within reach of `ownSpam`,
 * a typical spam's score by the model that has.
 */
export function fitCaution(scores: Float64Array, isSpam: Uint8Array, ownSpam = Number.POSITIVE_INFINITY): Caution {
  const { usualCut, normalWeight, smallSet, leastConfidence, fewNormal } = TRAINING;
  const { spam, normal } = countByClass(isSpam);
  const curve = spam > 0 && normal > 0 && fitPlatt(scores, isSpam, (normalWeight * spam) / normal);
  const say = smallSet / (smallSet + Math.min(spam, normal));
  const blend = (fitted: number, usual: number): number => say * fitted + (1 - say) * usual;
  const confidence = blend(Math.min(1, Math.max(leastConfidence, curve ? curve.slope : 0)), 1);
  const cut = Math.min(
    curve ? blend(-curve.offset / curve.slope, usualCut) : usualCut,
    Math.max(usualCut, ownSpam / 2),
  );
  if (normal > fewNormal || spam < 2 * Math.max(1, normal)) return { cut, confidence };
  // With hardly any normal messages, only what scores like the known spam is flagged. Each one halves the spam let by.
  const ofSpam = scores.filter((_, at) => isSpam[at]).sort();
  return { cut: Math.max(cut, ofSpam[spam >> Math.max(1, normal)]), confidence };
}

export const withCaution = (fitted: Fitted, { cut, confidence }: Caution): Fitted => ({
  ...fitted,
  intercept: fitted.intercept - cut,
  confidence,
});

export const calibrated = (fitted: Fitted, { slope, offset }: Calibration): Fitted => ({
  ...fitted,
  weights: { ...fitted.weights, step: slope * fitted.weights.step },
  voteWeights: fitted.voteWeights.map((weight) => slope * weight),
  forest: fitted.forest && { ...fitted.forest, slope },
  intercept: slope * fitted.intercept + offset,
});
