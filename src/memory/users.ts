import { existsSync } from "node:fs";
import { join } from "node:path";
import { followLinks } from "../atomic-file";
import type { Layer, Model } from "../model/model";
import { readLists } from "../senders/list-file";
import { fitShift } from "../train/layer";
import { appendLessons, memoryPath } from "./file";
import { layerOn } from "./layer";
import { recordLessons, standingLessons } from "./learn";
import { hashingOf, isCorrection, type Lesson } from "./lesson";
import { withLock } from "./lock";

// A user has corrections and lists of their own, in a folder of users, on top of a shared model.

/** Leaves room in a file's name for the memory's ending, and for those of its lock and scratch files. */
const MAX_NAME_LENGTH = 160;

/** One spelling for each user: in lower case, and without the extension of `ann+shop@example.org`. */
export function userName(given: string): string | undefined {
  return (
    given
      .toLowerCase()
      .normalize("NFC")
      .replace(/^([^+@]+)\+[^@]*/, "$1") || undefined
  );
}

/** Different for each name, and never more than a plain file's name. */
export function fileNameOf(user: string): string {
  const escaped = Buffer.from(user)
    .toString("latin1")
    .replace(/^[.-]|[^a-z\d@._-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  if (escaped.length <= MAX_NAME_LENGTH) return escaped;
  const { createHash }: typeof import("node:crypto") = require("node:crypto");
  return `${escaped.slice(0, 64)}=${createHash("sha256").update(user).digest("hex")}`;
}

/** What a user's files lie beside, as a model's do. */
export const userTarget = (folder: string, user: string): string => join(folder, fileNameOf(user));

export interface UserFit {
  layer: Layer | undefined;
  /** How many corrections were made with settings other than the model's. */
  unusable: number;
}

export async function fitUser(model: Model, target: string): Promise<UserFit> {
  const lessons = await standingLessons(target);
  const [layer, lists] = [layerOn(model, lessons), readLists(target)];
  const blank = (): Layer => ({
    identities: { spam: new Float64Array(0), normal: new Float64Array(0) },
    ...fitShift(model, []),
  });
  const hashing = hashingOf(model.settings);
  return {
    layer: lists ? { ...(layer ?? blank()), lists } : layer,
    unusable: lessons.filter((lesson) => isCorrection(lesson) && lesson.hashing !== hashing).length,
  };
}

/** Gives how many were news. The shared memory, if there is one, no longer learns from those mails and their copies. */
export async function learnForUser(shared: string, target: string, lessons: Lesson[]): Promise<number> {
  const changed = await recordLessons(target, lessons);
  const disputed = lessons.flatMap((lesson): Lesson[] =>
    isCorrection(lesson) && lesson.isSpam !== undefined ? [{ ...lesson, how: "disputed" }] : [],
  );
  const memory = memoryPath(followLinks(shared));
  if (changed > 0 && disputed.length > 0 && existsSync(memory))
    await withLock(memory, () => appendLessons(followLinks(shared), disputed));
  return changed;
}
