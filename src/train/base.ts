import { TRAINING } from "../constants";
import { InputError } from "../errors";
import { type ByClass, chooseColumns } from "../features/columns";
import { extractionKey } from "../features/settings";
import { voteCount } from "../features/vectorizer";
import { MAX_PARTS } from "../model/format";
import type { Fitted, Model, Part } from "../model/model";
import { type Choices, resolveSettings, type Settings } from "../model/settings";
import { sigmoid } from "../optimize/problem";
import { sum } from "../optimize/vectors";
import { type Corpus, examplesOf } from "./corpus";
import { toFitted } from "./fit";
import { fitShift } from "./layer";

// A model that is built on a base keeps the base's parts, and adds their score to its own.

/** How a base's score enters: `weight * (score - shift)`, before the weight falls with the number of messages. */
export interface Standing {
  weight: number;
  shift: number;
}

export const modelOf = (settings: Settings, parts: Part[]): Model => ({
  settings,
  origin: "trained",
  decision: { threshold: 0.5 },
  parts,
});

export const ownPart = (fitted: Fitted): Part => ({ weight: 1, isBase: false, fitted });

/** A fit to no messages. */
export function blankFit(settings: Settings): Fitted {
  const none = new Uint32Array(0);
  const columns = chooseColumns({ spam: none, normal: none }, { spam: 0, normal: 0 }, settings);
  return toFitted({ columns, weights: new Float64Array(voteCount(settings)), intercept: 0 }, settings);
}

/** A model's own fit; a blank one if all that it knows is its base's. */
export const ownFit = ({ parts: [first], settings }: Model): Fitted =>
  (!first.isBase && first.fitted) || blankFit(settings);

/** The settings for a model on this base: both must make the same features of a message. `name` is the base's. */
export function settingsOnBase(base: Pick<Model, "settings" | "parts">, name: string, asked: Choices = {}): Settings {
  const { recipe, features, language, weighting } = base.settings;
  const settings = resolveSettings({ recipe, features, language, ...(recipe !== "best" && { weighting }), ...asked });
  if (extractionKey(settings) !== extractionKey(base.settings)) {
    throw new InputError(
      `${name}: the base was made with --recipe ${recipe} --features ${features} --language ${language} --weighting ${weighting}, and a model on it must read messages the same way; leave those flags out, or --base`,
    );
  }
  const bases = base.parts.filter(({ fitted }) => fitted).length - 1;
  if (base.parts.length + 4 > MAX_PARTS || bases > 6)
    throw new InputError(`${name}: it lies on ${bases} bases already; train on all their messages instead`);
  return settings;
}

/** With too few messages for a fit of their own, they correct the base. Later corrections leave that part be. */
export function correctedBase(corpus: Corpus, settings: Settings, base: Part[]): Model {
  const examples = examplesOf(corpus);
  const shift = fitShift(modelOf(settings, base), examples);
  if (examples.every(({ isSpam }) => isSpam)) shift.weights.step *= TRAINING.spamAlone;
  return modelOf(settings, [{ weight: 1, isBase: false, shift }, ...base]);
}

const mean = (values: Float64Array): number => sum(values) / values.length;

/** The base has not seen the training messages, so they are a fair test of how well it suits this mailbox. */
export function standingOf(scores: ByClass<Float64Array>): Standing {
  const { errorCosts, toleratedError, leastWeight } = TRAINING;
  const missed = mean(scores.spam.map((score) => sigmoid(-score)));
  const error = errorCosts.spam * missed + errorCosts.normal * mean(scores.normal.map(sigmoid));
  const usual = mean(scores.normal);
  const spread = Math.sqrt(mean(scores.normal.map((score) => (score - usual) ** 2)));
  return { weight: leastWeight + 1 / (1 + (error / toleratedError) ** 6), shift: Math.max(0, usual + spread) };
}

/** Own parts, and a base's with this much of their weight. */
export const combined = (own: Part[], base: Part[], baseWeight: number): Pick<Model, "parts" | "baseWeight"> => ({
  parts: [...own, ...base.map((part) => ({ ...part, weight: baseWeight * part.weight }))],
  baseWeight,
});

export function onBase(own: Fitted, base: Part[], standing: Standing): Pick<Model, "parts" | "baseWeight"> {
  const { spam, normal } = own.columns.messages;
  const weight = (standing.weight * TRAINING.smallSet) / (TRAINING.smallSet + Math.min(spam, normal));
  return combined(
    [ownPart({ ...own, intercept: own.intercept - (weight * standing.shift) / own.confidence })],
    base,
    weight,
  );
}
