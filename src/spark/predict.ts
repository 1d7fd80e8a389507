import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import type { Decision } from "../model/model";
import { listPath } from "../senders/list-file";
import type { Source } from "../sources/entry";
import type { RunSettings } from "../train/read";
import { FILES } from "./job";
import { runJob, type SparkOptions } from "./submit";

export interface SparkPrediction {
  /** The model's file. */
  model: string;
  decision: Decision;
  /** A folder that does not exist yet, on any file system that Spark can write. */
  output: string;
}

export function predictOnSpark(
  sources: Source[],
  { model, decision, output }: SparkPrediction,
  run: RunSettings,
  spark: SparkOptions,
): Promise<{ messages: number; spam: number; skipped: number }> {
  return runJob({ task: "predict", decision, output }, sources, run, spark, {
    prepare: (folder) => {
      const shipped = join(folder, FILES.model);
      copyFileSync(model, shipped);
      if (existsSync(listPath(model))) copyFileSync(listPath(model), listPath(shipped));
    },
    collect: (_, { census, flagged }) => ({
      messages: census.total("unlabelled"),
      spam: flagged,
      skipped: census.skipped,
    }),
  });
}
