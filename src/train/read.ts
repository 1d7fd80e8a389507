import { InputError } from "../errors";
import { countFacts, type Known, knownOf } from "../senders/known";
import type { Census } from "../sources/census";
import type { Source } from "../sources/entry";
import { displayName } from "../sources/input";
import type { ReaderSettings, Supply } from "../sources/reader";
import { processBatches } from "../threads/batches";
import { Pool } from "../threads/pool";
import { type Corpus, countByClass } from "./corpus";
import { MemoryWatch } from "./room";
import { type Extracted, type ExtractSetup, type Identified, type Note, TrainTasks } from "./tasks";

export type TrainPool = Pool<TrainTasks, ExtractSetup>;

/** Hears how far a stage of the work is. `total` is 0 where that is not known. */
export type Progress = (stage: string, done: number, total: number) => void;

export interface RunSettings extends ReaderSettings {
  workers?: number;
  /** This thread has nothing else to do, and may be one of the workers. */
  joinsIn?: boolean;
  /** In bytes. */
  maxMemory?: number;
  progress?: Progress;
  /** As training on a base does. */
  allowsOneClass?: boolean;
  /** More messages, for word vectors to learn from. */
  unlabelled?: Source[] | Supply;
}

export interface Reading {
  /** One for each feature set of the pool. */
  corpora: Corpus[];
  notes: Note[];
  identified: Identified[];
  known: Known | undefined;
  census: Census;
}

/** Runs `job` with a pool of training threads, and closes the pool whatever happens. */
export async function withTrainPool<T>(
  setup: ExtractSetup,
  size: number | undefined,
  job: (pool: TrainPool) => Promise<T>,
  joinsIn = false,
): Promise<T> {
  const pool = new Pool({ job: "train", tasks: TrainTasks, setup, size, joinsIn });
  try {
    return await job(pool);
  } finally {
    pool.close();
  }
}

function joined<T extends Uint8Array | Float64Array>(Kind: new (length: number) => T, pieces: T[]): T {
  const whole = new Kind(pieces.reduce((length, piece) => length + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

function checkClasses({ isSpam, rowIdentities }: Corpus, sources: Source[]): void {
  const names = sources
    .slice(0, 3)
    .map(({ path }) => displayName(path))
    .join(" and ");
  const { spam, normal } = countByClass(isSpam);
  if (spam === 0 || normal === 0) {
    throw new InputError(
      `${names}: every message is ${spam ? "spam" : "normal"}, and a classifier needs both classes; add some ${spam ? "normal messages" : "spam"}, check --spam-label, or add --base starter`,
    );
  }
  if (spam !== normal) return;
  const [spams, normals] = [1, 0].map((kind) => rowIdentities.filter((_, at) => isSpam[at] === kind).sort());
  if (spams.every((identity, at) => identity === normals[at])) {
    throw new InputError(`${names}: the spam and the normal messages are the same; name two different sets`);
  }
}

function assemble(batches: Extracted[]): Corpus[] {
  const isSpam = joined(
    Uint8Array,
    batches.map((batch) => batch.isSpam),
  );
  const textIdentities = joined(
    Float64Array,
    batches.map((batch) => batch.textIdentities),
  );
  const fields = [...new Set(batches.flatMap((batch) => batch.fields))].sort();
  return batches[0].sets.map((_, set) => ({
    blocks: batches.map(({ sets }) => sets[set].rows),
    isSpam,
    textIdentities,
    fields,
    rowIdentities: joined(
      Float64Array,
      batches.map(({ sets }) => sets[set].rowIdentities),
    ),
  }));
}

/** Reads labelled sources into features. For `copies`, see `copiesFor`. */
export async function readCorpora(
  sources: Source[] | Supply,
  pool: TrainPool,
  run: RunSettings,
  copies: number,
): Promise<Reading> {
  const memory = new MemoryWatch(copies, run.maxMemory);
  const batches: Extracted[] = [];
  const facts = new Map<number, number>();
  const census = await processBatches(
    sources,
    run,
    pool,
    (batch) => pool.run("extract", batch, run.options),
    (batch, { census, bytesDone, totalBytes }) => {
      batches.push(batch);
      countFacts(batch.facts, facts);
      for (let at = 0; at < batch.origins.length; at++) census.count(batch.origins[at], batch.isSpam[at] === 1);
      for (const { rows } of batch.sets) memory.add(rows);
      memory.check(bytesDone, totalBytes);
      run.progress?.("Reading", bytesDone, totalBytes);
    },
  );
  const corpora = assemble(batches);
  if (!run.allowsOneClass) checkClasses(corpora[0], census.sources);
  if (run.unlabelled) {
    const more: Extracted[] = [];
    await processBatches(
      run.unlabelled,
      run,
      pool,
      (batch) => pool.run("extract", batch, run.options),
      (batch, { census: counts }) => {
        more.push(batch);
        for (const origin of batch.origins) counts.count(origin, undefined);
        for (const { rows } of batch.sets) memory.add(rows);
        memory.check(1, 1);
      },
    );
    for (const [set, unlabelled] of assemble(more).entries()) corpora[set].unlabelled = unlabelled;
  }
  return {
    corpora,
    notes: batches.flatMap(({ notes }) => notes),
    identified: batches.flatMap(({ identified }) => identified),
    known: knownOf(facts),
    census,
  };
}
