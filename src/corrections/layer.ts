import { bucketSet } from "../features/bucket-set";
import { bucketCount } from "../features/settings";
import { CORRECTION_MARGIN } from "../model/classifier";
import type { Corrections, Model } from "../model/model";
import { Scorer } from "../model/scorer";
import { finiteCuts } from "../model/verdict";
import { quantize } from "../model/weights";
import type { Lesson } from "./journal";

const PASSES = 3;
/** A smaller weight is dropped: all of them together move a score by less than this. */
const LEAST_WEIGHT = 0.002;

function identitiesOf(lessons: Lesson[], isSpam: boolean): Float64Array {
  return Float64Array.from(
    lessons.filter((lesson) => lesson.isSpam === isSpam),
    ({ identity }) => identity,
  ).sort();
}

/** Passive-aggressive steps: each is the least change that puts its message past the margin. */
function fitLayer(model: Model, lessons: Lesson[]): Float32Array {
  const scorer = new Scorer(model);
  const { low, high } = finiteCuts(model.decision);
  const weights = new Float32Array(lessons.length > 0 ? bucketCount(model.settings) : 0);
  const examples = lessons.map(({ rows, isSpam }) => ({
    buckets: rows.buckets,
    values: scorer.rarityVector(rows, 0),
    sign: isSpam ? 1 : -1,
    wanted: (isSpam ? high + CORRECTION_MARGIN : low - CORRECTION_MARGIN) - scorer.trainedScore(rows, 0),
  }));
  for (let pass = 0; pass < PASSES; pass++) {
    for (const { buckets, values, sign, wanted } of examples) {
      let shortfall = wanted;
      for (let at = 0; at < values.length; at++) shortfall -= weights[buckets[at]] * values[at];
      if (sign * shortfall <= 0) continue;
      for (let at = 0; at < values.length; at++) weights[buckets[at]] += shortfall * values[at];
    }
  }
  return weights;
}

/**
 * A small layer on top of the trained weights, which stay as they are. It is fitted anew from the lessons each time,
 * so forgetting one gives exactly the earlier scores. `unfitted` are the lessons that the weights know nothing of.
 */
export function fitCorrections(model: Model, lessons: Lesson[], unfitted: Lesson[]): Corrections {
  const dense = fitLayer(model, unfitted);
  const kept: number[] = [];
  for (let bucket = 0; bucket < dense.length; bucket++) if (Math.abs(dense[bucket]) >= LEAST_WEIGHT) kept.push(bucket);
  const buckets = Uint32Array.from(kept);
  return {
    identities: { spam: identitiesOf(lessons, true), normal: identitiesOf(lessons, false) },
    buckets: bucketSet(buckets, bucketCount(model.settings)),
    weights: quantize(
      new Float64Array(buckets).map((bucket) => dense[bucket]),
      1,
    ),
  };
}
