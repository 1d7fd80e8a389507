import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/package-files";
import { percent } from "../../src/wording";
import { HOME, printTable, SPAMML, seconds, sh } from "./shell";

/** gensim gets the words already cleaned. */
function gensimRow(files: string[]): string[] {
  const lines = files.flatMap((file, at) =>
    sh(`${SPAMML} preprocess --format lines '${file}'`)
      .trimEnd()
      .split("\n")
      .map((words) => `${1 - at} ${words}\n`),
  );
  writeFileSync(join(HOME, "words"), lines.join(""));
  const peer = JSON.parse(sh(`python3 '${packageFile("scripts", "bench", "gensim_vectors.py")}' words`));
  return ["gensim and scikit-learn", percent(peer.accuracy), peer.seconds.toFixed(1)];
}

export function word2vec(): void {
  const files = ["spam.txt", "normal.txt"].map((name) => packageFile("corpora", name));
  const time = seconds(
    `${SPAMML} eval '${files.join("' '")}' --format lines --recipe word2vec --folds 5 --json > tested.json`,
  );
  const { accuracy } = JSON.parse(readFileSync(join(HOME, "tested.json"), "utf8"));
  const rows = [["`eval --recipe word2vec`", percent(accuracy), time.toFixed(1)]];
  if (spawnSync("python3", ["-c", "import gensim, sklearn"]).status === 0) rows.push(gensimRow(files));
  else console.log("gensim is missing, so it is left out. To get it: pip install gensim scikit-learn\n");
  printTable("Word vectors on the bundled corpus, in five folds", ["", "accuracy", "seconds"], rows);
}
