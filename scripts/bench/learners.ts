import { spawnSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { resolveSettings, type Settings } from "../../src/model/settings";
import { packageFile } from "../../src/package-files";
import { readCorpora, withTrainPool } from "../../src/train/read";
import { copiesFor } from "../../src/train/room";
import { trainModel } from "../../src/train/train";
import { percent } from "../../src/wording";
import { type Mail, save, saveByClass } from "./corpus";
import { HOME, printTable, SPAMML, seconds, sh } from "./shell";

interface Fit {
  seconds: number;
  cpuSeconds: number;
}

/** From features in memory, as scikit-learn's is. It also chooses the columns and calibrates, which that does not. */
function timeFit(algorithm: Settings["algorithm"]): Promise<Fit> {
  const settings = resolveSettings({ algorithm });
  const sources = (["spam", "normal"] as const).map((side) => ({ path: join(HOME, side), side }));
  return withTrainPool({ featureSets: [settings] }, undefined, async (pool) => {
    const { corpora } = await readCorpora(sources, pool, { options: {}, notify: console.error }, copiesFor([settings]));
    const [start, before] = [performance.now(), process.cpuUsage()];
    await trainModel(corpora[0], { settings }, pool);
    const { user, system } = process.cpuUsage(before);
    return { seconds: (performance.now() - start) / 1000, cpuSeconds: (user + system) / 1e6 };
  });
}

const inWords = (fit: Fit): string => `${fit.seconds.toFixed(1)} (${fit.cpuSeconds.toFixed(1)})`;

async function compare(algorithm: Settings["algorithm"]): Promise<string[]> {
  const whole = seconds(`${SPAMML} train spam normal -m learner.json --algorithm ${algorithm}`);
  const own = JSON.parse(sh(`${SPAMML} eval new-spam new-normal -m learner.json --no-train --json`));
  sh(`${SPAMML} export spam normal -m learner.json -o train.libsvm`);
  sh(`${SPAMML} export new-spam new-normal -m learner.json -o test.libsvm`);
  const peer = JSON.parse(sh("python3 peer.py learner.json train.libsvm test.libsvm"));
  const fits = [await timeFit(algorithm), peer].map(inWords);
  return [`\`${algorithm}\``, percent(own.accuracy), percent(peer.accuracy), ...fits, whole.toFixed(1)];
}

export async function learners(mails: Mail[]): Promise<void> {
  if (spawnSync("python3", ["-c", "import sklearn"]).status !== 0) {
    console.log("scikit-learn is missing, so the learners are left out. To get it: pip install scikit-learn\n");
    return;
  }
  copyFileSync(packageFile("scripts", "bench", "scikit_learners.py"), join(HOME, "peer.py"));
  const isTested = ({ hash }: Mail): boolean => hash % 5 === 0;
  saveByClass(mails.filter((mail) => !isTested(mail)));
  for (const kind of ["spam", "normal"]) {
    save(
      `new-${kind}`,
      mails.filter((mail) => isTested(mail) && mail.isSpam === (kind === "spam")),
    );
  }
  const rows: string[][] = [];
  for (const algorithm of ["tree", "forest", "linear"] as const) rows.push(await compare(algorithm));
  printTable(
    "Learners beside scikit-learn, on the same vectors, with a fifth of the mails tested",
    ["`--algorithm`", "accuracy", "scikit-learn's", "fit, s (CPU s)", "scikit-learn's", "all of `train`, s"],
    rows,
  );
}
