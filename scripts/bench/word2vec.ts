import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/package-files";
import { percent } from "../../src/wording";
import { HOME, printTable, SPAMML, seconds, sh } from "./shell";

/** gensim gets the words already cleaned, and the split that `eval` made. */
function gensimRow(files: string[], tested: Set<string>): string[] {
  const lines = files.flatMap((file, at) =>
    sh(`${SPAMML} preprocess --format lines '${file}'`)
      .trimEnd()
      .split("\n")
      .map((words, line) => ({ text: `${1 - at} ${words}\n`, isTested: tested.has(`${file}:${line + 1}`) })),
  );
  for (const name of ["train", "test"]) {
    const own = lines.filter(({ isTested }) => isTested === (name === "test"));
    writeFileSync(join(HOME, `${name}.words`), own.map(({ text }) => text).join(""));
  }
  const peer = JSON.parse(
    sh(`python3 '${packageFile("scripts", "bench", "gensim_vectors.py")}' train.words test.words`),
  );
  return ["gensim and scikit-learn", percent(peer.accuracy), peer.seconds.toFixed(1)];
}

export function word2vec(): void {
  const files = ["spam.txt", "normal.txt"].map((name) => packageFile("corpora", name));
  const time = seconds(
    `${SPAMML} eval '${files.join("' '")}' --format lines --recipe word2vec --predictions tested.jsonl`,
  );
  const tested: { source: string; label: string; actual: string }[] = readFileSync(join(HOME, "tested.jsonl"), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  const accuracy = tested.filter(({ label, actual }) => label === actual).length / tested.length;
  const rows = [["`eval --recipe word2vec`", percent(accuracy), time.toFixed(1)]];
  if (spawnSync("python3", ["-c", "import gensim, sklearn"]).status === 0)
    rows.push(gensimRow(files, new Set(tested.map(({ source }) => source))));
  else console.log("gensim is missing, so it is left out. To get it: pip install gensim scikit-learn\n");
  printTable("Word vectors on the bundled corpus, with a fifth tested", ["", "accuracy", "seconds"], rows);
}
