import type { Decision } from "../model/model";
import type { Settings } from "../model/settings";
import type { ReadOptions, Source } from "../sources/entry";
import type { Remarks } from "../sources/messages";

/** What the driver and the executors are told. `driver.py` has the same fields. */
export interface Job {
  task: "train" | "predict";
  /** `url` is the path as Spark is to read it. */
  sources: (Source & { url: string })[];
  options: ReadOptions;
  /** This machine's Node, which executors use if they have it too. */
  node: string;
  settings?: Settings;
  decision?: Decision;
  output?: string;
}

/** Says what the next frame's bytes are. */
export interface RecordHead {
  origin: number;
  /** The file or folder: the source itself, or one of its matches if it is a glob. */
  url: string;
  isMatch: boolean;
  /** For a file in a folder, its path from there. */
  inside?: string;
  /** For a run of lines, how many came before it in the file. */
  linesBefore?: number;
  /** The file is too large to be sent. */
  isTooLarge?: boolean;
}

/** What one partition of the input held. */
export interface PartitionReport extends Remarks {
  /** By source. */
  messages: number[];
  flagged: number;
}

/** The names of the files in a job's folder. */
export const FILES = {
  job: "spamml-job.json",
  model: "spamml-model.json",
  counts: "spamml-counts.bin",
  weights: "spamml-weights.bin",
  result: "spamml-result.json",
} as const;
