import { closeSync, existsSync, fsyncSync, ftruncateSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { writeAtomically } from "../atomic-file";
import { atPath, InputError } from "../errors";
import { asBytes, asWords, decodeRow, encodeRow } from "../features/row-codec";
import type { Rows } from "../features/rows";

/** One correction: a message's hashed features, and its class. With no class, it takes back an earlier lesson. */
export interface Lesson {
  identity: number;
  isSpam: boolean | undefined;
  /** A hash of the settings that made the features. */
  hashing: number;
  rows: Rows;
}

export interface Journal {
  /** The lessons that stand, oldest first. */
  lessons: Map<number, Lesson>;
  /** How many records later ones have made void. */
  spent: number;
  /** Where the last whole record ends. */
  end: number;
}

const MAGIC = "spamml lessons ";
const VERSION = "1";
const HEADER = Buffer.from(MAGIC + VERSION);
const RECORD_MARK = 0x4e53454c;
/** The mark, the length in words, the identity's halves, the class and the hashing. The row follows. */
const FIXED_WORDS = 6;
const CLASSES = [false, true, undefined];

export const journalPath = (model: string): string => `${model}.corrections`;

function encode({ identity, isSpam, hashing, rows }: Lesson): Buffer {
  const row = encodeRow(rows);
  const fixed = Uint32Array.of(
    RECORD_MARK,
    FIXED_WORDS + row.length,
    identity / 2 ** 32,
    identity,
    CLASSES.indexOf(isSpam),
    hashing,
  );
  return Buffer.concat([asBytes(fixed), asBytes(row)]);
}

function decode(record: Uint32Array): Lesson | undefined {
  const [mark, , high, low, kind, hashing] = record;
  const rows = mark === RECORD_MARK && kind < CLASSES.length && decodeRow(record.subarray(FIXED_WORDS));
  return rows ? { identity: high * 2 ** 32 + low, isSpam: CLASSES[kind], hashing: hashing | 0, rows } : undefined;
}

export function applyLesson(journal: Journal, lesson: Lesson): void {
  journal.spent += Number(journal.lessons.delete(lesson.identity));
  if (lesson.isSpam === undefined) journal.spent++;
  else journal.lessons.set(lesson.identity, lesson);
}

/** A record cut short by a crash was never acknowledged, and is passed over. */
export function readJournal(path: string): Journal {
  const journal: Journal = { lessons: new Map(), spent: 0, end: 0 };
  if (!existsSync(path)) return journal;
  const bytes = atPath(path, () => readFileSync(path));
  const header = bytes.toString("latin1", 0, HEADER.length);
  if (!header.startsWith(MAGIC))
    throw new InputError(`${path}: it is not a file of spamml corrections; move it out of the way`);
  if (header !== MAGIC + VERSION)
    throw new InputError(`${path}: the corrections have a newer format version; upgrade spamml`);
  const words = asWords(bytes);
  let at = HEADER.length / 4;
  while (at + FIXED_WORDS <= words.length) {
    const end = at + words[at + 1];
    const lesson = end <= words.length ? decode(words.subarray(at, end)) : undefined;
    if (!lesson) {
      // No bucket or count is as large as the mark, so finding one means that whole records follow the bad one.
      if (words.includes(RECORD_MARK, at + FIXED_WORDS))
        throw new InputError(`${path}: the corrections are damaged at byte ${4 * at}; restore the file from a copy`);
      break;
    }
    applyLesson(journal, lesson);
    at = end;
  }
  journal.end = 4 * at;
  return journal;
}

/** Writes the lessons that stand, and nothing of those that were replaced or forgotten. A new file is as private as `like`. */
export function rewriteJournal(path: string, lessons: Iterable<Lesson>, like: string): void {
  writeAtomically(path, Buffer.concat([HEADER, ...Array.from(lessons, encode)]), like);
}

/** Returns once the lessons are on the disk. The caller holds the journal's lock. */
export function appendLessons(path: string, journal: Journal, lessons: Lesson[]): void {
  atPath(path, () => {
    const descriptor = openSync(path, "a");
    try {
      ftruncateSync(descriptor, journal.end);
      for (const lesson of lessons) writeFileSync(descriptor, encode(lesson));
      fsyncSync(descriptor);
    } catch (error) {
      ftruncateSync(descriptor, journal.end);
      throw error;
    } finally {
      closeSync(descriptor);
    }
  });
}
