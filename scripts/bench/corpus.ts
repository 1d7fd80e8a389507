import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Chosen } from "../../src/cli/choose-sources";
import { randomNumbers } from "../../src/optimize/random";
import { visitMessages } from "../../src/sources/visit";
import { corpusFiles } from "../spamassassin";
import { HOME } from "./shell";

export interface Mail {
  bytes: Buffer;
  isSpam: boolean;
  /** Decides its fold and its place in a shuffle. */
  hash: number;
  /** Its number in its source. */
  place: number;
}

function toMail(bytes: Buffer, isSpam: boolean, place: number): Mail {
  return { bytes, isSpam, place, hash: createHash("sha256").update(bytes).digest().readUInt32BE() };
}

const shuffled = (mails: Mail[]): Mail[] => mails.sort((a, b) => a.hash - b.hash);

/** The SpamAssassin corpus, shuffled. */
export function loadMails(): Mail[] {
  return shuffled(corpusFiles().map(({ path, isSpam }, place) => toMail(readFileSync(path), isSpam, place)));
}

/** Whatever `train` can read, shuffled and without copies. A text becomes a mail with no headers, for the other tools. */
export async function loadSources({ sources, options }: Chosen): Promise<Mail[]> {
  const mails = new Map<string, Mail>();
  await visitMessages(sources, { options, notify: console.error }, (message, found) => {
    const bytes =
      message.asReceived && "bytes" in found && found.bytes
        ? Buffer.from(found.bytes)
        : Buffer.from(`\n${message.rawText}\n`);
    const key = bytes.toString("latin1");
    if (!mails.has(key)) mails.set(key, toMail(bytes, found.isSpam === true, mails.size));
  });
  return shuffled([...mails.values()]);
}

/** A folder of the mails, whose names keep their order. */
export function save(folder: string, mails: Mail[]): void {
  rmSync(join(HOME, folder), { recursive: true, force: true });
  mkdirSync(join(HOME, folder), { recursive: true });
  for (const [at, { bytes }] of mails.entries()) writeFileSync(join(HOME, folder, `${at}`.padStart(7, "0")), bytes);
}

export function saveByClass(mails: Mail[]): void {
  save(
    "spam",
    mails.filter(({ isSpam }) => isSpam),
  );
  save(
    "normal",
    mails.filter(({ isSpam }) => !isSpam),
  );
}

/** More mail than there is: each further copy has a new ending on one word in twenty, so none counts as a copy. */
export function multiplied(mails: Mail[], times: number): Mail[] {
  const random = randomNumbers(11);
  const letter = (): string => String.fromCharCode(97 + Math.floor(26 * random()));
  const reword = ({ bytes, isSpam, place }: Mail): Mail => {
    const text = bytes
      .toString("latin1")
      .replace(/ [a-z]{4,}/g, (word) => (random() < 0.05 ? word + letter() + letter() : word));
    return toMail(Buffer.from(`${text}\n${random()}\n`, "latin1"), isSpam, place);
  };
  return Array.from({ length: times }, (_, round) => (round === 0 ? mails : mails.map(reword))).flat();
}
