import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type ByClass, type Columns, chooseColumns } from "../features/columns";
import { asWords } from "../features/row-codec";
import { bucketCount, type FeatureSettings, isGuarded } from "../features/settings";
import type { ReadOptions } from "../sources/entry";
import { setMarksAside } from "../train/marks";
import { FILES } from "./job";

/** Counts travel as one array that Spark can add up blindly: spam by bucket, normal by bucket, then the two totals. */
export function splitCounts(all: Uint32Array): ByClass<Uint32Array> & { totals: Uint32Array } {
  const buckets = all.length / 2 - 1;
  return { spam: all.subarray(0, buckets), normal: all.subarray(buckets, -2), totals: all.subarray(-2) };
}

export function emptyCounts(settings: FeatureSettings): Uint32Array {
  return new Uint32Array(2 * bucketCount(settings) + 2);
}

export function columnsFromCounts(folder: string, settings: FeatureSettings, { fieldColumn }: ReadOptions): Columns {
  const { totals, ...counts } = splitCounts(asWords(readFileSync(join(folder, FILES.counts))));
  const messages = { spam: totals[0], normal: totals[1] };
  if (isGuarded(settings) && fieldColumn === undefined) setMarksAside({ byBucket: counts, messages }, settings);
  return chooseColumns(counts, messages, settings);
}
