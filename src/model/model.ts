import { SCORING, type Scoring, TRAINING } from "../constants";
import type { BucketSet } from "../features/bucket-set";
import type { ByClass, Columns } from "../features/columns";
import { isGuarded } from "../features/settings";
import type { ReadOptions, Source } from "../sources/entry";
import type { Forest } from "./forest";
import type { Settings } from "./settings";
import type { Weights } from "./weights";

/** How a probability becomes a verdict. */
export interface Decision {
  /** Spam is above this. */
  threshold: number;
  /** Between these two the verdict is "unsure", and spam is above the second. */
  unsure?: [low: number, high: number];
}

/** The messages that a model was trained on. */
export interface Training extends ByClass {
  sources: Source[];
  options: ReadOptions;
  /** The rate that the threshold was picked for. */
  maxFalsePositives?: number;
  /** The settings were picked by testing on these messages. */
  isTuned?: boolean;
}

/** What one fit learned from its messages. */
export interface Fitted {
  settings: Settings;
  origin: Origin;
  constants: Scoring;
  columns: Columns;
  /** One for each column. */
  weights: Weights;
  voteWeights: number[];
  /** With trees, they give the score, and the weights are all zero. */
  forest?: Forest;
  /** The starter's. What each answer of a sign adds to the score, in any language. */
  signPoints?: [answer: number, points: number][];
  intercept: number;
  /** What the score is multiplied by: less than 1 where few messages stand behind it. */
  confidence: number;
}

/** Weights on how rare each feature is, by the counts of the next fit among the parts. */
export interface Shift {
  buckets: BucketSet;
  weights: Weights;
}

/** A model's score is the sum of its parts' scores, each times its weight. */
export type Part = { weight: number; isBase: boolean } & (
  | { fitted: Fitted; shift?: undefined }
  | { shift: Shift; fitted?: undefined }
);

/** What corrections add, on top of all the parts. */
export interface Layer extends Shift {
  /** The identities of the corrected messages, ascending. */
  identities: ByClass<Float64Array>;
}

/** `learned`: it was never trained, and is fitted to its corrections alone. */
export type Origin = "trained" | "learned" | "starter";

export interface Model {
  /** Those of its own fit. Every part can read the features that these make. */
  settings: Settings;
  origin: Origin;
  decision: Decision;
  training?: Training;
  /** Its own part, if it has one, and then those of its base. At least one is a fit. */
  parts: Part[];
  layer?: Layer;
  /** In a learned model, a hash of the corrections that the weights were fitted to. */
  correctionsHash?: number;
}

/** The constants of a new fit. */
export const scoringFor = (settings: Settings, { spam, normal }: ByClass): Scoring => ({
  ...SCORING,
  ...(spam + normal < TRAINING.handful && { noteEvidence: TRAINING.noteInHandful }),
  ...(!isGuarded(settings) && { heldSpread: 0 }),
});

/** The first fit. Its counts say what is common and what is rare, and its constants hold for the rules. */
export const leadingFit = (parts: Part[]): Fitted => parts.find(({ fitted }) => fitted)?.fitted as Fitted;

/** The parts that a model was built on, weighted as they were on their own. */
export function baseOf({ parts }: Model): Part[] | undefined {
  const base = parts.filter(({ isBase }) => isBase);
  return base.length > 0 ? base.map((part) => ({ ...part, weight: part.weight / base[0].weight })) : undefined;
}

/** A model as the base of another: its corrections are then fixed. */
export function asBase({ layer, parts }: Model): Part[] {
  const fixed = layer ? [{ weight: 1, shift: { buckets: layer.buckets, weights: layer.weights } }] : [];
  return [...fixed, ...parts].map((part) => ({ ...part, isBase: true }));
}

/** A model made by `learn` alone, on no base, flags nothing until it has enough messages of each class. */
export function correctionsNeeded({ origin, parts, layer }: Model): ByClass {
  const needed = (kind: keyof ByClass): number =>
    origin === "learned" && !parts.some(({ isBase }) => isBase)
      ? Math.max(0, TRAINING.enoughCorrections - (layer?.identities[kind].length ?? 0))
      : 0;
  return { spam: needed("spam"), normal: needed("normal") };
}

export function isReady(model: Model): boolean {
  const { spam, normal } = correctionsNeeded(model);
  return spam + normal === 0;
}
