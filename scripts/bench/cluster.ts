import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Mail, saveByClass } from "./corpus";
import { HOME, printTable, SPAMML, seconds, sh } from "./shell";
import { classify, spamml } from "./tools";

const MASTER = "spark://127.0.0.1:17077";

/** A daemon of Spark's standalone mode, on loopback, in a process group of its own. */
function startDaemon(kind: string, words: string[]): ChildProcess {
  const home = sh("python3 -c 'import pyspark; print(pyspark.__path__[0])'").trim();
  const env = { ...process.env, SPARK_HOME: home, SPARK_LOCAL_IP: "127.0.0.1" };
  const command = [`org.apache.spark.deploy.${kind}`, "--host", "127.0.0.1", ...words];
  return spawn(`${home}/bin/spark-class`, command, { cwd: HOME, env, stdio: "ignore", detached: true });
}

function killDaemon({ pid, exitCode, signalCode }: ChildProcess): void {
  if (pid && exitCode === null && signalCode === null) process.kill(-pid, "SIGKILL");
}

/** Kills the worker, its executor included, ten seconds into the fitting. */
async function trainAndKill(command: string, worker: ChildProcess): Promise<void> {
  const training = spawn("sh", ["-c", command], { cwd: HOME, stdio: ["ignore", "ignore", "pipe"] });
  training.stderr.on("data", (text) => {
    if (String(text).includes("fitting")) setTimeout(() => killDaemon(worker), 10_000);
  });
  const [status] = await once(training, "close");
  if (status !== 0 || worker.signalCode === null)
    throw new Error(`training exited with ${status}, or ended before the kill`);
}

export async function spark(mails: Mail[]): Promise<void> {
  const heldOut = mails.filter(({ hash }) => hash % 5 === 0);
  saveByClass(mails.filter(({ hash }) => hash % 5 !== 0));
  const rows = [["the local engine", seconds(spamml().train).toFixed(0), "", ""]];
  const local = classify(spamml(), heldOut);
  const measure = async (name: string, train: () => unknown): Promise<void> => {
    const start = performance.now();
    sh("rm model.json");
    await train();
    const taken = (performance.now() - start) / 1000;
    const judged = classify(spamml(), heldOut);
    const same = judged.filter(({ isFlagged }, at) => isFlagged === local[at].isFlagged).length;
    const gap = Math.max(...judged.map(({ score }, at) => Math.abs(score - local[at].score)));
    rows.push([name, taken.toFixed(0), `${same} of ${heldOut.length}`, gap.toFixed(2)]);
  };
  const on = (master: string): string =>
    `SPARK_LOCAL_IP=127.0.0.1 ${SPAMML} train spam normal -m model.json --engine spark --master '${master}'`;
  await measure("`local[2]`", () => sh(on("local[2]")));
  const workers = [1, 2].map((number) =>
    startDaemon("worker.Worker", ["--cores", "1", "--memory", "3g", "--work-dir", `${HOME}/worker${number}`, MASTER]),
  );
  const master = startDaemon("master.Master", ["--port", "17077"]);
  try {
    await sleep(20_000);
    const standalone = `${on(MASTER)} -- --executor-memory 2g`;
    await measure("a standalone master, two workers", () => sh(standalone));
    await measure("the same, one worker killed in mid-job", () => trainAndKill(standalone, workers[0]));
  } finally {
    for (const daemon of [...workers, master]) killDaemon(daemon);
  }
  printTable("Spark", ["training on", "s", "held-out verdicts as the local model's", "largest gap in score"], rows);
}
