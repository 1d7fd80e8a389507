import { Census } from "../sources/census";
import type { Source } from "../sources/entry";
import { entrySize } from "../sources/entry";
import type { Remarks } from "../sources/messages";
import { ENTRY_BYTES, type Found, type ReaderSettings, SourceReader, type Supply } from "../sources/reader";

/** Below this much input, starting threads costs more than it saves. */
const TINY_BYTES = 400_000;
/** Up to this much, with what each message costs beyond its bytes, reading takes about as long as compiling does. */
const SMALL_BYTES = 50e6;
const BATCHES_A_LANE = 6;

interface Lanes {
  lanes: number;
  start(isInputSmall: boolean): void;
}

/** How far the reading had come when a batch was cut, and where its messages are to be counted. */
export interface Position {
  census: Census;
  bytesDone: number;
  totalBytes: number;
}

/**
 * Reads the sources, and gives each batch to `work`, and each result to `consume` in input order, as soon as it is ready.
 * Only a few batches are under way at once, so memory stays flat.
 */
export async function processBatches<Result extends Remarks>(
  sources: Source[] | Supply,
  settings: ReaderSettings,
  pool: Lanes,
  work: (batch: Found[]) => Promise<Result>,
  consume: (result: Result, position: Position) => void | Promise<void>,
): Promise<Census> {
  const reader = Array.isArray(sources) ? new SourceReader(sources, settings) : sources;
  const census = new Census(reader.reports, settings.notify);
  const underWay: Promise<void>[] = [];
  let last: Promise<void> = Promise.resolve();
  let [size, count] = [0, 0];

  try {
    for await (const batch of reader.batches()) {
      for (const entry of batch) size += entrySize(entry);
      // One message is one thread's work, however large it is.
      const isSeveral = batch.length > 1 || underWay.length > 0;
      const total = Math.max(size, reader.totalBytes);
      count += batch.length;
      if (isSeveral && total > TINY_BYTES) pool.start(total * (1 + (ENTRY_BYTES * count) / size) < SMALL_BYTES);
      const result = work(batch);
      const position = { census, bytesDone: reader.bytesRead, totalBytes: reader.totalBytes };
      last = last.then(async () => {
        await consume(await result, position);
        census.hear(await result);
      });
      last.catch(() => {});
      underWay.push(last);
      if (underWay.length > BATCHES_A_LANE * pool.lanes) await underWay.shift();
    }
  } finally {
    await last;
  }
  census.finish();
  return census;
}
