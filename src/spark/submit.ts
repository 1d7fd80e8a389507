import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { InputError } from "../errors";
import { packageFile } from "../package-files";
import { Census } from "../sources/census";
import type { Source } from "../sources/entry";
import { expandGlob, mayBeGlob } from "../sources/glob";
import { STDIN } from "../sources/input";
import { listSources } from "../sources/places";
import type { RunSettings } from "../train/read";
import { findSpark } from "./installation";
import { FILES, type Job, type PartitionReport } from "./job";

export interface SparkOptions {
  master: string | undefined;
  submitOptions: string[];
  showsLog: boolean;
}

export interface Finished {
  census: Census;
  flagged: number;
  iterations?: number;
}

/** What the driver prints, after this mark, amid Spark's log. */
const EVENT_MARK = "@spamml ";
type DriverEvent = { stage: string; done: number; total: number } | { error: string; isInput: boolean };
const LOCAL_ATTEMPTS = 4;

const isLocal = (path: string): boolean =>
  existsSync(path) || (!/^\w+:\//.test(path) && mayBeGlob(path) && expandGlob(path).length > 0);

/** A path that exists here is meant here, even if Spark's default file system is another. */
function sparkUrl(path: string): string {
  return isLocal(path) ? `file:${resolve(path)}` : path;
}

function checkSources(sources: Source[]): void {
  for (const { path, side } of sources) {
    if (path === STDIN) throw new InputError("--engine spark cannot read standard input; name a file or folder");
    if (side === "labelled")
      throw new InputError(
        `${path}: --engine spark does not read labelled sources; name the spam and then the normal messages`,
      );
  }
  const local = sources.filter(({ path }) => isLocal(path));
  const unseen = listSources(local).flatMap(({ places }, at) =>
    places.filter(({ path }) => /(?:^|\/)_/.test(path.slice(local[at].path.lastIndexOf("/") + 1))),
  );
  if (unseen.length > 0)
    throw new InputError(
      `${unseen[0].path}: Spark passes over names that start with "_"; rename it, or use the local engine`,
    );
}

function submitArguments({ master = "local[*]", submitOptions }: SparkOptions, folder: string): string[] {
  if (/--deploy-mode[ =]cluster|deployMode=cluster/.test(submitOptions.join(" "))) {
    throw new InputError("--engine spark needs the driver on this machine; leave out --deploy-mode cluster");
  }
  // Locally, Spark gives a failed task no second try unless the master says so.
  const retrying = master.replace(
    /^local(?:\[([\d*]+)\])?$/,
    (_, threads = "1") => `local[${threads},${LOCAL_ATTEMPTS}]`,
  );
  const defaults = {
    "spark.driver.memory": "4g",
    "spark.ui.showConsoleProgress": "false",
    // Hadoop's checksumming wrapper cannot open a name with a colon, and every Maildir has those.
    "spark.hadoop.fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
  };
  const configuration = Object.entries(defaults).flatMap(([name, value]) => ["--conf", `${name}=${value}`]);
  return [
    "--master",
    retrying,
    "--name",
    "spamml",
    ...configuration,
    ...submitOptions,
    packageFile("dist", "spark", "driver.py"),
    folder,
  ];
}

async function runDriver(folder: string, spark: SparkOptions, run: RunSettings): Promise<void> {
  const words = submitArguments(spark, folder);
  const { submit, environment } = findSpark();
  const child = spawn(submit, words, {
    env: { PYTHONDONTWRITEBYTECODE: "1", ...environment },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const stop = (): void => void child.kill();
  process.on("SIGINT", stop).on("SIGTERM", stop);
  let failure: Error | undefined;
  let complaint = "";
  let lastStage = "";
  const hear = (line: string): void => {
    if (!line.startsWith(EVENT_MARK)) {
      if (spark.showsLog) run.notify(line.replaceAll("\t", "  "));
      if (/^(?:Error|Exception|\w+Error)\b/.test(line)) complaint ||= line.slice(0, 300);
      return;
    }
    const event: DriverEvent = JSON.parse(line.slice(EVENT_MARK.length));
    if ("error" in event)
      failure = event.isInput
        ? new InputError(event.error)
        : new Error(`Spark failed: ${event.error} (--spark-log shows more)`);
    else if (run.progress) run.progress(event.stage, event.done, event.total);
    else if (event.stage !== lastStage) run.notify(`Spark: ${event.stage.toLowerCase()}`);
    if ("stage" in event) lastStage = event.stage;
  };
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", hear);
  const code = await new Promise((settle, reject) => child.on("close", settle).on("error", reject));
  process.off("SIGINT", stop).off("SIGTERM", stop);
  if (child.killed) throw new InputError("the Spark job was stopped");
  if (code !== 0)
    throw (
      failure ??
      new InputError(
        `spark-submit failed${complaint && ` (${complaint})`}; check --master and its options, and see why with --spark-log`,
      )
    );
}

type Task = Pick<Job, "task" | "settings" | "decision" | "output">;

export interface Hooks<T> {
  /** Puts what else the job needs into its folder. */
  prepare?(folder: string): void;
  /** Takes the results from it. */
  collect(folder: string, finished: Finished): T;
}

export async function runJob<T>(
  task: Task,
  sources: Source[],
  run: RunSettings,
  spark: SparkOptions,
  hooks: Hooks<T>,
): Promise<T> {
  checkSources(sources);
  const job: Job = {
    ...task,
    sources: sources.map((source) => ({ ...source, url: sparkUrl(source.path) })),
    options: run.options,
    node: process.execPath,
  };
  const folder = mkdtempSync(join(tmpdir(), "spamml-spark-"));
  try {
    writeFileSync(join(folder, FILES.job), JSON.stringify(job));
    hooks.prepare?.(folder);
    await runDriver(folder, spark, run);
    const result: { reports: PartitionReport[]; forms: string[][]; iterations?: number } = JSON.parse(
      readFileSync(join(folder, FILES.result), "utf8"),
    );
    const census = new Census(
      sources.map((source, at) => ({ ...source, forms: result.forms[at] })),
      run.notify,
    );
    for (const report of result.reports) {
      census.hear(report);
      for (const [origin, count] of report.messages.entries())
        census.count(origin, task.task === "train" ? sources[origin].side === "spam" : undefined, count);
    }
    census.finish();
    return hooks.collect(folder, {
      census,
      flagged: result.reports.reduce((sum, { flagged }) => sum + flagged, 0),
      iterations: result.iterations,
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
