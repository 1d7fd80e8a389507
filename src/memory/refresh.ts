import { existsSync, readFileSync, rmSync } from "node:fs";
import { followLinks, writeAtomically } from "../atomic-file";
import { MEMORY } from "../constants";
import { InputError, TryLaterError } from "../errors";
import type { Model } from "../model/model";
import { checkModelTarget, readModelFile } from "../model/store";
import { counted, grouped } from "../wording";
import { usable } from "./choose";
import { memoryPath } from "./file";
import { checkMemoryIsThere, standingLessons, TRAINING_PATIENCE, writeWithLessons } from "./learn";
import { hashingOf, type Lesson } from "./lesson";
import { withLock } from "./lock";
import type { Mistakes, Refreshed } from "./outcome";
import { classCounts, confirmedAmong, costOf, digestOf, mistakesOf, newFor, refit } from "./refit";

export const previousPath = (model: string): string => `${followLinks(model)}.previous`;

export interface RefreshOptions {
  workers?: number;
  /** Only if enough is new. */
  whenDue?: boolean;
}

/** Corrections change a model's layer all the time. This changes only with its fit. */
const fitStamp = ({ parts, remembered }: Model): string =>
  JSON.stringify([parts.map(({ weight, fitted }) => [weight, fitted?.intercept]), remembered]);

function isDue(model: Model, lessons: Lesson[], news: number): boolean {
  const since = (model.remembered?.undone ?? model.remembered)?.time ?? 0;
  const corrections = lessons.filter(({ how, time }) => how === "corrected" && time > since).length;
  const isStale = news > 0 && since > 0 && Date.now() - since > MEMORY.staleHours * 3_600_000;
  return (
    isStale ||
    corrections >= MEMORY.dueCorrections ||
    news >= Math.max(MEMORY.dueMessages, MEMORY.dueShare * lessons.length)
  );
}

/** Replaces `before`, which is kept for `undoRefresh`. */
export function installRefit(path: string, before: Model, after: Model): Promise<Model> {
  const install = (): Promise<Model> => {
    if (fitStamp(readModelFile(path)) !== fitStamp(before))
      throw new TryLaterError(`${path}: it was trained or refreshed in the meantime, and is left as it is; try again`);
    writeAtomically(previousPath(path), readFileSync(path), path);
    return writeWithLessons(path, {
      ...after,
      remembered: after.remembered && { ...after.remembered, hasPrevious: true },
    });
  };
  return withLock(followLinks(path), install, TRAINING_PATIENCE);
}

/** Fits the model at `path` again from its memory. It holds no lock while it fits, so mail and corrections go on. */
export async function refresh(path: string, { workers, whenDue }: RefreshOptions = {}): Promise<Refreshed> {
  const model = readModelFile(path);
  checkModelTarget(path);
  checkMemoryIsThere(followLinks(path), model);
  const lessons = usable(await standingLessons(followLinks(path)), hashingOf(model.settings));
  const counts = { ...classCounts(lessons), new: newFor(model, lessons) };
  const isSame = digestOf(lessons) === (model.remembered?.digest ?? 0);
  if (isSame || (whenDue && !isDue(model, lessons, counts.new))) return { outcome: "unchanged", ...counts };
  const next = await refit(model, lessons, { workers });
  if (!next) return { outcome: "too-few", ...counts };
  const confirmed = confirmedAmong(lessons);
  const [before, after] = [model, next].map((one) => mistakesOf(one, confirmed));
  const isWorse = costOf(after) > costOf(before);
  if (!isWorse) await installRefit(path, model, next);
  return { outcome: isWorse ? "worse" : "refreshed", ...counts, confirmed: confirmed.length, before, after };
}

/** Puts back the model from before the last refresh, with today's corrections. */
export async function undoRefresh(path: string): Promise<void> {
  checkModelTarget(path);
  const undo = async (): Promise<void> => {
    const { remembered } = readModelFile(path);
    if (!remembered?.hasPrevious || !existsSync(previousPath(path)))
      throw new InputError(
        `${path}: there is no refresh to undo; only the last one can be, until the model is trained again`,
      );
    const previous = readModelFile(previousPath(path));
    // What the undone refresh had seen is not new, or a server would refresh again at once.
    const undone = { time: remembered.time, count: remembered.count };
    await writeWithLessons(path, { ...previous, remembered: { ...previous.remembered, hasPrevious: false, undone } });
    rmSync(previousPath(path));
  };
  await withLock(followLinks(path), undo, TRAINING_PATIENCE);
}

/** In a sentence or two. */
export function refreshWords(
  path: string,
  { outcome, spam, normal, new: news, confirmed = 0, before, after }: Refreshed,
): string {
  const held = `${grouped(spam)} spam and ${counted(normal, "normal message")}`;
  const wrong = ({ lost, missed }: Mistakes = { lost: 0, missed: 0 }): string =>
    `${grouped(lost)} lost and ${grouped(missed)} missed`;
  if (outcome === "refreshed")
    return `Refreshed ${path} from ${held}, ${grouped(news)} of them new. spamml refresh --undo takes that back.`;
  if (outcome === "worse")
    return `Kept ${path} as it is: a new fit is worse on ${counted(confirmed, "message")} that you confirmed, with ${wrong(after)} against ${wrong(before)}.`;
  if (outcome === "too-few") return `Kept ${path} as it is: ${held} are too few to fit.`;
  return existsSync(memoryPath(followLinks(path)))
    ? `Nothing new to learn from. A verdict counts once you have corrected something after it.`
    : `${path} remembers nothing yet; add --remember to train, predict, filter or serve.`;
}
