import { entrySize } from "../sources/entry";
import type { Found, Supply } from "../sources/reader";
import { tuneForShortRuns } from "./tuning";

/** Below this much input, starting threads costs more than it saves. */
const TINY_BYTES = 400_000;
const BATCHES_A_LANE = 4;

interface Lanes {
  lanes: number;
  start(): Promise<unknown>;
}

/**
 * Gives each batch to `work`, and each result to `consume` in input order, as soon as it is ready.
 * Only a few batches are under way at once, so memory stays flat.
 */
export async function processBatches<Result>(
  reader: Supply,
  pool: Lanes,
  work: (batch: Found[]) => Promise<Result>,
  consume: (result: Result, bytesDone: number) => void | Promise<void>,
): Promise<void> {
  const underWay: Promise<void>[] = [];
  let last: Promise<void> = Promise.resolve();
  let size = 0;

  try {
    for await (const batch of reader.batches()) {
      for (const entry of batch) size += entrySize(entry);
      // One message is one thread's work, however large it is.
      const isSeveral = batch.length > 1 || underWay.length > 0;
      if (isSeveral && Math.max(size, reader.totalBytes) > TINY_BYTES) void pool.start().then(tuneForShortRuns);
      const result = work(batch);
      const { bytesRead } = reader;
      last = last.then(async () => consume(await result, bytesRead));
      last.catch(() => {});
      underWay.push(last);
      if (underWay.length > BATCHES_A_LANE * pool.lanes) await underWay.shift();
    }
  } finally {
    await last;
  }
}
