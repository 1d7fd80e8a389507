import { Census } from "../sources/census";
import type { Source } from "../sources/entry";
import { type ReaderSettings, SourceReader } from "../sources/reader";
import { processBatches } from "../threads/batches";
import { Pool } from "../threads/pool";
import { type Prediction, type PredictSetup, PredictTasks } from "./tasks";

/** Classifies every message of the sources, and hands on the results in input order as they come. */
export async function predictSources(
  sources: Source[],
  setup: PredictSetup,
  settings: ReaderSettings & { workers?: number },
  consume: (predictions: Prediction[]) => void | Promise<void>,
): Promise<Census> {
  const reader = new SourceReader(sources, settings);
  const census = new Census(reader.reports, settings.notify);
  const pool = new Pool({ script: "predict-worker.js", tasks: PredictTasks, setup, size: settings.workers });
  try {
    await processBatches(
      reader,
      pool,
      (batch) => pool.run("classifyBatch", batch, settings.options),
      async (result) => {
        for (const { origin, isSpam } of result.predictions) census.count(origin, isSpam);
        await consume(result.predictions);
        census.hear(result);
      },
    );
  } finally {
    pool.close();
  }
  census.finish();
  return census;
}
