import { BATCH_BYTES, type Found, type Supply } from "./reader";

export type Messages = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Messages that a program hands over, as if they came from two files named "spam" and "normal". */
export function supplyOf(spam: Messages, normal: Messages): Supply {
  const sides = ["spam", "normal"] as const;
  async function* batches(): AsyncGenerator<Found[]> {
    for (const [origin, messages] of [spam, normal].entries()) {
      let batch: Found[] = [];
      let size = 0;
      let number = 0;
      for await (const message of messages) {
        const bytes = typeof message === "string" ? Buffer.from(message) : message;
        batch.push({ kind: "any", bytes, origin, isSpam: origin === 0, source: `${sides[origin]}:${++number}` });
        size += bytes.length;
        if (size < BATCH_BYTES) continue;
        yield batch;
        [batch, size] = [[], 0];
      }
      yield batch;
    }
  }
  return { reports: sides.map((side) => ({ path: side, side, forms: [] })), bytesRead: 1, totalBytes: 0, batches };
}
