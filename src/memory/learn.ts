import { existsSync, readFileSync, statSync } from "node:fs";
import { followLinks, removeScratch } from "../atomic-file";
import { MEMORY } from "../constants";
import { InputError, TryLaterError } from "../errors";
import { learnedAs } from "../model/classifier";
import type { Model } from "../model/model";
import { resolveSettings } from "../model/settings";
import { checkModelTarget, modelStamp, readModelFile, writeModelFile } from "../model/store";
import { counted } from "../wording";
import { believed, usable } from "./choose";
import { appendLessons, cancelLessons, memoryPath, readMemory, rewriteMemory, skimMemory } from "./file";
import { withLayer } from "./layer";
import { applyNews, forgetting, hashingOf, isCorrection, type Lesson } from "./lesson";
import { withLock } from "./lock";
import { digestOf, learnerModel, newFor, refit } from "./refit";

// Lessons go into the memory first, and from there into the model, under a lock each. So processes that start
// together all get their corrections down while one is fitting, and the next to fit does it for them all.

/** A training run must not be lost to a slow `learn`. */
export const TRAINING_PATIENCE = { patienceMs: 600_000 };

export interface Learned {
  model: Model;
  /** How many lessons were news. */
  changed: number;
}

export const modelExists = (path: string): boolean => existsSync(path) && statSync(path).size > 0;

/** The model at `path`, or a blank one if there is none yet. */
export function modelToCorrect(path: string): Model {
  return modelExists(path) ? readModelFile(path) : learnerModel(resolveSettings());
}

function correctionCount({ layer }: Model): number {
  return layer ? layer.identities.spam.length + layer.identities.normal.length : 0;
}

/** Gives the lessons that were news. */
function record(target: string, lessons: Lesson[]): Promise<Lesson[]> {
  return withLock(memoryPath(target), () => {
    const news = applyNews(skimMemory(memoryPath(target)), lessons);
    if (news.length > 0) appendLessons(target, news);
    return news;
  });
}

/** What was forgotten leaves the disk. The lessons stand either way, so a lack of room for the new file is no failure. */
async function eraseForgotten(target: string, news: Lesson[]): Promise<void> {
  if (!news.some(({ isSpam }) => isSpam === undefined)) return;
  try {
    await withLock(memoryPath(target), () => rewriteMemory(target, readMemory(memoryPath(target)).values()));
  } catch (error) {
    if (!(error instanceof InputError || error instanceof TryLaterError)) throw error;
  }
}

/** Puts lessons into the memory beside `target`, and gives how many were news. */
export async function recordLessons(target: string, lessons: Lesson[]): Promise<number> {
  const news = await record(target, lessons);
  await eraseForgotten(target, news);
  return news.length;
}

/** Oldest first. See `readMemory`. */
export async function standingLessons(target: string, needsRows?: (lesson: Lesson) => boolean): Promise<Lesson[]> {
  const path = memoryPath(target);
  return existsSync(path) ? withLock(path, () => [...readMemory(path, needsRows).values()]) : [];
}

/** The lessons that `withLessons` needs. */
export const lessonsFor = (model: Model, target: string): Promise<Lesson[]> =>
  standingLessons(target, model.origin === "learned" ? undefined : isCorrection);

/** The model with these lessons in its layer. One that has no training to lean on is refitted too, while that is quick. */
export async function withLessons(model: Model, lessons: Lesson[]): Promise<Model> {
  if (model.origin !== "learned") return withLayer(model, lessons);
  const used = usable(lessons, hashingOf(model.settings));
  const isDue = believed(lessons).length <= MEMORY.alwaysRefitted || newFor(model, used) >= MEMORY.refitStep;
  const isNew = isDue && digestOf(used) !== model.remembered?.digest;
  return withLayer((isNew && (await refit(model, used, { workers: 1, isCold: true }))) || model, lessons);
}

/** The caller holds the model's lock. */
export async function writeWithLessons(path: string, model: Model): Promise<Model> {
  const target = followLinks(path);
  const complete = await withLessons(model, await lessonsFor(model, target));
  writeModelFile(path, complete);
  removeScratch(target);
  return complete;
}

/** Gives the model that is at `path` now, reading it again only if the file has changed. It must hash like `expected`. */
function watchModel(path: string, expected: Model): () => Model {
  let seen: { stamp: string; model: Model } | undefined;
  return () => {
    const stamp = modelStamp(path);
    if (seen?.stamp !== stamp) seen = { stamp, model: modelExists(path) ? readModelFile(path) : expected };
    if (hashingOf(seen.model.settings) !== hashingOf(expected.settings))
      throw new TryLaterError(`${path}: it was trained with other settings in the meantime; try again`);
    return seen.model;
  };
}

/** Without it, the model's corrections could not be fitted anew. */
export function checkMemoryIsThere(target: string, model: Model): void {
  if (correctionCount(model) > 0 && !existsSync(memoryPath(target))) {
    throw new InputError(
      `${memoryPath(target)}: it is missing, and the model's ${counted(correctionCount(model), "correction")} would be lost without it; put it back, or run spamml train --fresh to start anew`,
    );
  }
}

/** Stores lessons and brings the model up to date. When this returns, both are on the disk; when it fails, neither is. */
export async function learn(path: string, lessons: Lesson[], current: Model): Promise<Learned> {
  const target = followLinks(path);
  checkMemoryIsThere(target, current);
  const news = await record(target, lessons);
  const latest = watchModel(path, current);
  // Only a correction shows in the model; so does the lack of one, unless what is forgotten was something else.
  const shows = (lesson: Lesson): boolean => isCorrection(lesson) && lesson.isSpam !== undefined;
  const ifDone = (): Model | undefined => {
    const stored = latest();
    const isIn = ({ identity, aliases = [], isSpam }: Lesson): boolean =>
      [identity, ...aliases].map((one) => learnedAs(stored.layer, one)).find((known) => known !== undefined) === isSpam;
    return news.every(shows) && lessons.filter(isCorrection).every(isIn) ? stored : undefined;
  };
  // The lock's holder may be about to replace a model from before these lessons, so only a later one proves anything.
  const recorded = modelStamp(path);
  const instead = (): Model | undefined => (modelStamp(path) === recorded ? undefined : ifDone());
  const model = await withLock(target, () => ifDone() ?? writeWithLessons(path, latest()), { instead }).catch(
    async (error: unknown) => {
      const memory = memoryPath(target);
      if (news.length > 0)
        await withLock(memory, () =>
          cancelLessons(
            memory,
            news.map(({ identity }) => identity),
          ),
        );
      throw error;
    },
  );
  await eraseForgotten(target, news);
  return { model, changed: news.length };
}

export interface Installed {
  model: Model;
  notices: string[];
}

/** How many of a model's corrections have no memory to be fitted from. To be asked before a new memory is made. */
export function lostCorrections(path: string): number {
  if (existsSync(memoryPath(followLinks(path)))) return 0;
  try {
    return existsSync(path) && readFileSync(path).includes('"corrections"') ? correctionCount(readModelFile(path)) : 0;
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
}

/** Writes a newly trained model, with the corrections that were made to the one it replaces. */
export async function installModel(path: string, trained: Model, lostBefore = 0): Promise<Installed> {
  checkModelTarget(path);
  const target = followLinks(path);
  const memory = memoryPath(target);
  const install = async (): Promise<Installed> => {
    const lost = lostBefore || lostCorrections(path);
    const all = (await standingLessons(target, () => false)).filter(isCorrection).length;
    const model = await writeWithLessons(path, trained);
    const kept = correctionCount(model);
    const notices = [
      kept > 0 && `Kept ${counted(kept, "correction")}.`,
      kept < all &&
        `Left out ${counted(all - kept, "correction")} made with another --recipe, --features or --language. Nothing is removed from ${memory}.`,
      lost > 0 && `Lost the old model's ${counted(lost, "correction")}, since ${memory} is missing.`,
    ];
    return { model, notices: notices.filter((notice) => notice !== false) };
  };
  return withLock(target, install, TRAINING_PATIENCE);
}

/** Fails before training starts if `installModel` would fail after it. */
export function checkInstallable(path: string): void {
  checkModelTarget(path);
  skimMemory(memoryPath(followLinks(path)));
}

/** A remembered message's lesson, to be given again with another label; undefined if it is not remembered. */
export async function recall(path: string, identity: number): Promise<Lesson | undefined> {
  const isIt = (lesson: Lesson): boolean => lesson.identity === identity;
  return (await standingLessons(followLinks(path), isIt)).find(isIt);
}

/** A correction of a remembered message, or with no class the lesson to forget it. A `user`'s own memory may have it too. */
export async function correctionById(
  path: string,
  identity: number,
  isSpam: boolean | undefined,
  user?: string,
): Promise<Lesson> {
  if (isSpam === undefined) return forgetting(identity);
  const known = (user !== undefined && (await recall(user, identity))) || (await recall(path, identity));
  if (known) return { ...known, isSpam, how: "corrected" };
  throw new InputError(
    `${memoryPath(path)}: it no longer has that message; correct the mail itself, as in spamml learn --spam FILE`,
  );
}
