import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Metrics, measure } from "../../src/evaluate/metrics";
import { type Mail, save, saveByClass } from "./corpus";
import { HOME, SPAMML, sh } from "./shell";

export interface Judgement {
  score: number;
  isFlagged: boolean;
}

/** A classifier, as shell commands on the folders `spam`, `normal` and `test`. */
export interface Tool {
  name: string;
  /** Writes any other files that it needs. This is not timed. */
  prepare?(train: Mail[], test: Mail[]): void;
  train: string;
  classify: string;
  /** Learns the folders `spam` and `normal` as corrections. */
  correct?(side: "spam" | "normal"): string;
  read(line: string): Judgement;
}

export const spamml = (flags = ""): Tool => ({
  name: `spamml ${flags}`.trim(),
  train: `rm -rf model.json* && ${SPAMML} train spam normal -m model.json ${flags}`,
  classify: `${SPAMML} predict test --json -m model.json`,
  correct: (side) => `${SPAMML} learn --${side} ${side} -m model.json`,
  read(line) {
    const { score, label } = JSON.parse(line);
    return { score, isFlagged: label === "spam" };
  },
});

const register = (side: "spam" | "normal"): string => `find ${side} -type f | bogofilter -C -d words -b -${side[0]}`;

/** Its own cut is 0.99, with a wide band of unsure below; 0.5 gives it the fewest errors. */
export const bogofilter = (cut: number): Tool => ({
  name: `bogofilter, cut at ${cut}`,
  train: `rm -rf words && mkdir words && ${register("spam")} && ${register("normal")}`,
  classify: "find test -type f | sort | bogofilter -C -d words -b -TT; test $? -lt 3",
  correct: register,
  read(line) {
    const score = Number(line.split(" ").at(-1));
    return { score, isFlagged: score > cut };
  },
});

/** Cleaned and set up as its tutorial on text classification advises. */
export const fastText: Tool = {
  name: "fastText",
  prepare(train, test) {
    const line = ({ bytes }: Mail): string =>
      bytes
        .toString("latin1")
        .toLowerCase()
        .replace(/[.!?,'/()]/g, " $& ")
        .replace(/[\s\0]+/g, " ");
    writeFileSync(
      join(HOME, "train.txt"),
      train.map((mail) => `__label__${mail.isSpam ? "spam" : "ham"} ${line(mail)}\n`).join(""),
    );
    writeFileSync(join(HOME, "test.txt"), test.map((mail) => `${line(mail).replaceAll("</s>", "")}\n`).join(""));
  },
  train:
    'fasttext supervised -input train.txt -output fast -lr 1.0 -epoch 25 -wordNgrams 2 -bucket 200000 -dim 50 -thread "$(nproc)" -verbose 0',
  classify: "fasttext predict-prob fast.bin test.txt 2",
  read(line) {
    const chance = (label: string): number => Number(new RegExp(`__label__${label} (\\S+)`).exec(line)?.[1] ?? 1e-5);
    return { score: Math.log(chance("spam") / chance("ham")), isFlagged: chance("spam") > chance("ham") };
  },
};

export function classify(tool: Tool, test: Mail[]): (Judgement & Mail)[] {
  save("test", test);
  const lines = sh(tool.classify).trim().split("\n");
  if (lines.length !== test.length)
    throw new Error(`${tool.name} gave ${lines.length} answers for ${test.length} mails`);
  return lines.map((line, at) => ({ ...test[at], ...tool.read(line) }));
}

export function trainAndTest(tool: Tool, train: Mail[], test: Mail[]): (Judgement & Mail)[] {
  saveByClass(train);
  tool.prepare?.(train, test);
  sh(tool.train);
  return classify(tool, test);
}

export function metricsOf(judged: (Judgement & Mail)[]): Metrics {
  return measure(
    judged.map(({ score, isSpam, isFlagged }) => ({
      score,
      isSpam,
      probability: 0,
      label: isFlagged ? "spam" : "normal",
    })),
  );
}

export function crossValidate(tool: Tool, mails: Mail[]): Metrics {
  const inFold = (fold: number, wanted: boolean): Mail[] => mails.filter(({ hash }) => (hash % 5 === fold) === wanted);
  return metricsOf([0, 1, 2, 3, 4].flatMap((fold) => trainAndTest(tool, inFold(fold, false), inFold(fold, true))));
}
