import { chooseColumns } from "../features/columns";
import { fingerprint, hashText } from "../features/hash";
import { hashRow, RowBuilder } from "../features/rows";
import { groupsOf, hashingKey } from "../features/settings";
import { voteCount } from "../features/vectorizer";
import { ENOUGH_LESSONS, type Model } from "../model/model";
import type { Settings } from "../model/settings";
import { allMessages, type Corpus } from "../train/corpus";
import { toModel } from "../train/fit";
import { withTrainPool } from "../train/read";
import { trainModel } from "../train/train";
import type { Lesson } from "./journal";
import { fitCorrections } from "./layer";

/** Up to here a learned model is trained anew on every lesson. Past it, only on each full step, to keep `learn` quick. */
const ALWAYS_RETRAINED = 1500;
const RETRAINING_STEP = 250;

export const hashingOf = (settings: Settings): number => hashText(hashingKey(settings));

/** A model that knows nothing, and so flags nothing. */
export function blankModel(settings: Settings): Model {
  const none = new Uint32Array(0);
  const columns = chooseColumns({ spam: none, normal: none }, { spam: 0, normal: 0 }, settings);
  return {
    ...toModel(columns, { weights: new Float64Array(voteCount(settings)), intercept: 0 }, settings),
    origin: "learned",
  };
}

function asCorpus(lessons: Lesson[], settings: Settings): Corpus {
  const builder = new RowBuilder(groupsOf(settings), false);
  for (const { rows } of lessons) {
    for (let group = 0; group < rows.groups; group++) {
      for (let at = rows.starts[group]; at < rows.starts[group + 1]; at++) builder.add(rows.buckets[at]);
      builder.endGroup(true);
    }
  }
  return {
    blocks: [builder.take()],
    isSpam: Uint8Array.from(lessons, ({ isSpam }) => Number(isSpam)),
    textIdentities: Float64Array.from(lessons, ({ identity }) => identity),
    rowIdentities: Float64Array.from(lessons, ({ rows }) => hashRow(rows, 0, 0)),
  };
}

function hasEnough(lessons: Lesson[]): boolean {
  const spam = lessons.filter(({ isSpam }) => isSpam).length;
  return Math.min(spam, lessons.length - spam) >= ENOUGH_LESSONS;
}

async function refitLearned(model: Model, lessons: Lesson[]): Promise<Model> {
  const { settings, decision } = model;
  if (!hasEnough(lessons))
    return { ...blankModel(settings), decision, corrections: fitCorrections(model, lessons, []) };
  const stepped = lessons.slice(0, lessons.length - (lessons.length % RETRAINING_STEP));
  const trainedOn = lessons.length > ALWAYS_RETRAINED && hasEnough(stepped) ? stepped : lessons;
  const lessonsHash = fingerprint(trainedOn.map(({ identity, isSpam }) => `${identity}${isSpam}`).join());
  let base = model;
  if (model.lessonsHash !== lessonsHash) {
    const corpus = asCorpus(trainedOn, settings);
    const trained = await withTrainPool({ featureSets: [] }, 1, (pool) =>
      trainModel(corpus, allMessages(corpus), { settings }, pool, { inPlace: true }),
    );
    base = { ...trained.model, origin: "learned", decision, lessonsHash };
  }
  return { ...base, corrections: fitCorrections(base, lessons, lessons.slice(trainedOn.length)) };
}

/** The model with exactly these lessons, less those that were made with other settings. */
export async function withLessons(model: Model, all: Iterable<Lesson>): Promise<Model> {
  const hashing = hashingOf(model.settings);
  const lessons = [...all].filter((lesson) => lesson.hashing === hashing);
  if (model.origin === "learned") return refitLearned(model, lessons);
  return { ...model, corrections: lessons.length > 0 ? fitCorrections(model, lessons, lessons) : undefined };
}
