import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { randomNumbers } from "../../src/optimize/random";
import { type Mail, multiplied, save, saveByClass } from "./corpus";
import { cost, HOME, inTurns, NODE, printTable, SPAMML, seconds, sh } from "./shell";
import { spamml } from "./tools";

const ratio = ([ours, theirs]: number[]): string =>
  `${(ours / theirs).toFixed(2)} (${ours.toFixed(3)} s / ${theirs.toFixed(3)} s)`;
const { train, classify } = spamml();
const predictOne = (model: string): string => `${SPAMML} predict -m ${model} < spam/0000001`;

export function speed(mails: Mail[]): void {
  saveByClass(mails);
  const workers = inTurns([`${train} --workers 2`, `${train} --workers 1`], 5);
  const rows = [
    ["training with two workers / with one", ratio(workers)],
    ["the model's file", `${(statSync(join(HOME, "model.json")).size / 1e6).toFixed(2)} MB`],
    ["one predict / `node -e 0`", ratio(inTurns([predictOne("model.json"), `${NODE} -e 0`], 31))],
  ];
  save(
    "corrections",
    multiplied(mails, 2)
      .slice(mails.length)
      .filter(({ isSpam }) => isSpam)
      .concat(mails.filter(({ isSpam }) => isSpam)),
  );
  save(
    "others",
    multiplied(
      mails.filter(({ isSpam }) => !isSpam),
      2,
    ).slice(-1208),
  );
  sh(
    `cp model.json corrected.json && ${SPAMML} learn --spam corrections -m corrected.json && ${SPAMML} learn --normal others -m corrected.json`,
  );
  rows.push([
    "one predict, 5,000 corrections / none",
    ratio(inTurns([predictOne("corrected.json"), predictOne("model.json")], 31)),
  ]);
  save("moved", multiplied(mails.filter(({ isSpam }) => isSpam).slice(0, 25), 3).slice(25));
  const fifty = `ls moved | xargs -P 50 -I @ ${SPAMML} learn --spam moved/@ -m corrected.json`;
  rows.push(["50 `learn` commands started together, until the last ends", `${seconds(fifty).toFixed(1)} s`]);

  const tenfold = multiplied(mails, 10);
  save("test", mails);
  const once = cost(classify);
  save("test", tenfold);
  rows.push([
    "memory to classify ten times the corpus / the corpus",
    `${cost(classify).mebibytes.toFixed(0)} MiB / ${once.mebibytes.toFixed(0)} MiB`,
  ]);
  saveByClass(tenfold);
  const large = cost(train);
  rows.push([
    "training on ten times the corpus / on the corpus",
    `${ratio([large.seconds, workers[0]])}, ${large.mebibytes.toFixed(0)} MiB`,
  ]);
  printTable("Speed", ["work", "measured"], rows);
}

/** Texts of about a hundred characters, cut from the corpus's bodies at random. */
function saveTexts(mails: Mail[], count: number): void {
  const random = randomNumbers(11);
  for (const side of ["spam", "normal"]) {
    const own = mails.filter(({ isSpam }) => isSpam === (side === "spam"));
    const words = own.flatMap(
      ({ bytes }) => bytes.toString("latin1", bytes.indexOf("\n\n")).match(/(?<=\s)[\w,.!$']{1,12}(?=\s)/g) ?? [],
    );
    const phrase = (): string => {
      const start = Math.floor(random() * words.length);
      return words.slice(start, start + 6).join(" ");
    };
    writeFileSync(
      join(HOME, `${side}.txt`),
      Array.from({ length: count / 2 }, () => `${phrase()} ${phrase()} ${phrase()}\n`).join(""),
    );
  }
}

/** A run that stops after one iteration shows how long all but the fit takes. */
export function fit(mails: Mail[]): void {
  saveTexts(mails, 200_000);
  const flags = ["--optimizer lbfgs --iterations 1", "--optimizer lbfgs", ""];
  const times = inTurns(
    flags.map((more) => `${SPAMML} train spam.txt normal.txt -m texts.json ${more}`),
    1,
  );
  printTable(
    "Training on 200,000 short texts",
    ["settings", "s"],
    flags.map((more, at) => [more || "the defaults", times[at].toFixed(1)]),
  );
}

export function million(mails: Mail[]): void {
  saveTexts(mails, 1_000_000);
  const jobs = { train: "train spam.txt normal.txt", predict: "predict spam.txt normal.txt" };
  const rows = Object.entries(jobs).map(([name, job]) => {
    const taken = cost(`${SPAMML} ${job} -m million.json`);
    return [name, taken.seconds.toFixed(0), taken.mebibytes.toFixed(0)];
  });
  printTable(
    `A million short messages (${Math.round(statSync(join(HOME, "spam.txt")).size / 500_000)} bytes each)`,
    ["work", "s", "MiB"],
    rows,
  );
}
