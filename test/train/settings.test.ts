import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { corpusFiles } from "../../scripts/spamassassin";
import {
  BUNDLED,
  lines,
  mail,
  NORMAL_MAIL,
  SPAM_MAIL,
  textFiles,
  texts,
  trainedWorkspace,
  workspace,
} from "../helpers";

const TESTS = { "s.txt": lines(texts("spam", 600, 7)), "n.txt": lines(texts("normal", 600, 7)) };
const sum = (values) => values.reduce((total, value) => total + value, 0);
const partsOf = ({ intercept, reasons, rest, adjustment }) =>
  intercept + sum(reasons.map(({ contribution }) => contribution)) + rest + adjustment;

describe("each setting trains, is stored, and explains its score", () => {
  const space = workspace({ ...textFiles(), ...TESTS });
  test.each([
    ["--recipe hashing", { tokens: "raw", features: 10_000, weighting: "count" }],
    ["--recipe vocabulary --features 45", { tokens: "vocabulary", features: 45 }],
    ["--features 1000000", { features: 1_000_000 }],
    ["--recipe hashing --features 1,000,000 --weighting ratio", { features: 1_000_000, weighting: "ratio" }],
    ["--weighting binary", { weighting: "binary" }],
    ["--weighting count --normalize", { weighting: "count", normalize: true }],
    ["--recipe hashing --weighting tfidf --standardize", { weighting: "tfidf", standardize: true }],
    ["--standardize --normalize", { standardize: true, normalize: true }],
    ["--language spanish", { language: "spanish" }],
    ["--algorithm svm", { algorithm: "svm" }],
    ["--algorithm svm --optimizer sgd", { algorithm: "svm", optimizer: "sgd" }],
    ["--algorithm bayes --smoothing 0.5", { algorithm: "bayes", smoothing: 0.5 }],
    ["--optimizer sgd --step 0.5 --iterations 9 --seed 4", { step: 0.5, iterations: 9, seed: 4 }],
    ["--penalty l1 --regularization 0.05", { penalty: "l1", regularization: 0.05 }],
    ["--penalty none", { penalty: "none", regularization: 0 }],
  ])("%s", (flags, stored) => {
    space.ok(`train spam.txt normal.txt ${flags}`);
    expect(space.json("inspect")[0].settings).toMatchObject(stored);
    const [{ auc, recall, falsePositiveRate }] = space.json("eval --no-train s.txt n.txt");
    expect(auc).toBeGreaterThan(0.95);
    // A lost message counts five. Flagging nothing would cost 1.
    expect(1 - recall + 5 * falsePositiveRate).toBeLessThan(0.6);
    const [{ score, explanation }] = space.json("predict --explain", SPAM_MAIL);
    expect(explanation.adjustment).toBe(0);
    expect(partsOf(explanation)).toBeCloseTo(score, 8);
  });

  test("the default recipe's probability is cautious: what it flags is spam at least as often as it says", () => {
    space.ok("train s.txt n.txt");
    space.write({ s2: lines(texts("spam", 3000, 8)), n2: lines(texts("normal", 3000, 8)) });
    const flagged = space.json("predict s2 n2").filter(({ label }) => label === "spam");
    const lost = flagged.filter(({ source }) => source.startsWith("n2")).length;
    expect(flagged.length).toBeGreaterThan(2000);
    expect(lost).toBeLessThan(sum(flagged.map(({ probability }) => 1 - probability)));
  });

  test.each(["logistic", "svm", "bayes"])(
    "with a plain weighting, a probability of %s means what it says",
    (algorithm) => {
      space.ok(`train s.txt n.txt --algorithm ${algorithm} --weighting binary --recipe vocabulary`);
      space.write({ s2: lines(texts("spam", 3000, 8)), n2: lines(texts("normal", 3000, 8)) });
      const doubts = space.json("predict s2 n2").map(({ probability }) => Math.min(probability, 1 - probability));
      const [{ falsePositives, falseNegatives }] = space.json("eval --no-train s2 n2");
      const ratio = (falsePositives + falseNegatives) / sum(doubts);
      expect(ratio).toBeGreaterThan(0.6);
      expect(ratio).toBeLessThan(algorithm === "logistic" ? 2.5 : 1.5);
    },
  );

  test("L1 gives weights that are exactly zero", () => {
    space.ok("train spam.txt normal.txt --penalty l1");
    const [{ features, nonZeroWeights }] = space.json("inspect");
    expect(nonZeroWeights).toBeLessThan(features / 10);
  });

  test("--max-false-positives holds on new messages, and warns when it cannot be known", () => {
    expect(space.ok("train s.txt n.txt --max-false-positives 0.01").err).not.toMatch(/too few/);
    space.write({ n3: lines(texts("normal", 4000, 9)) });
    expect(space.json("eval --no-train spam.txt n3")[0].falsePositiveRate).toBeLessThan(0.02);
    expect(space.json("inspect")[0].decision.threshold).not.toBe(0.5);
    expect(space.ok("train spam.txt normal.txt --max-false-positives 0.001").err).toMatch(
      /150 normal messages are too few.*3000/,
    );
  });

  test("a band is stored", () => {
    space.ok("train spam.txt normal.txt --unsure 0.02,0.98");
    expect(new Set(space.json("predict s.txt n.txt").map(({ label }) => label))).toEqual(
      new Set(["spam", "normal", "unsure"]),
    );
  });

  test.each([
    ["--algorithm bayes --optimizer sgd", /--optimizer is for --algorithm logistic/],
    ["--algorithm bayes --regularization 0", /--regularization is for --algorithm logistic/],
    ["--algorithm bayes --weighting ratio", /needs counts/],
    ["--step 0.1", /--optimizer sgd/],
    ["--penalty none --regularization 1", /is for --penalty l2 or l1/],
    ["--recipe hashing --language spanish", /a --recipe that stems/],
    ["--features 0", /--features must be/],
    ["--unsure 0.9,0.1", /rising/],
    ["--optimizer sgd --step 1e9", /diverged/],
    ["--algorithm svm --optimizer sgd --step 1e300 --penalty none", /diverged/],
  ])("%s is refused", (flags, pattern) => void space.refuses(`train spam.txt normal.txt ${flags}`, pattern));
});

test("the hashing recipe has Spark's buckets", () => {
  expect(workspace({ abc: "a\nb\nc c\n" }).ok("export --recipe hashing --features 10 --unlabelled abc").out).toBe(
    "0 8:1\n0 6:1\n0 9:2\n",
  );
});

test("the vocabulary recipe reaches the textbook's 97%, without headers", () => {
  const space = workspace();
  for (const [at, { path, isSpam }] of corpusFiles().entries())
    space.write({ [`${isSpam ? "spam" : "ham"}/${at}`]: readFileSync(path) });
  expect(space.json("eval . --recipe vocabulary --split 0.8")[0].accuracy).toBeGreaterThan(0.97);
  space.ok(["train", ...BUNDLED, "--recipe", "vocabulary"]);
  expect(space.json("inspect")[0].features).toBe(10_000);
  expect(space.scores("predict", mail("body", "free money"))).toEqual(space.scores("predict", mail("body", "agenda")));
});

describe("with a trained model", () => {
  const space = trainedWorkspace(TESTS);

  test("--explain names the words that pushed", () => {
    expect(space.ok("predict --explain", SPAM_MAIL).out).toMatch(
      /\+\d.* words +(claim|cash|prize|winner|casino|bonus|click|free|urgent|offer)\n/,
    );
    const [{ explanation, score }] = space.json("predict --explain", "");
    expect(partsOf(explanation)).toBeCloseTo(score, 8);
    expect(space.json("predict --explain", NORMAL_MAIL)[0].explanation.reasons.at(-1).contribution).toBeLessThan(0);
  });
});
