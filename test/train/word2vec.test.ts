import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { evaluate, train } from "../../src/index";
import { lines, SPAM_MAIL, textFiles, texts, workspace } from "../helpers";
import { startServer } from "../serve/clients";

const SMALL = "--recipe word2vec --dimensions 12 --passes 10";
const countIn = (kind, word) => texts(kind, 300).filter((text) => text.split(" ").includes(word)).length;
const isSpammy = (word) => countIn("spam", word) > 2 * countIn("normal", word);
const space = workspace({
  ...textFiles(300),
  probe: lines([...texts("spam", 20, 5), ...texts("normal", 20, 5)]),
  more: lines(texts("spam", 200, 7).map((text) => text.replaceAll(/\bcash\b/g, "zorblax"))),
});
const scores = (model) => space.json(`predict probe -m ${model}`).map(({ score }) => score);
beforeAll(() => void space.ok(`train spam.txt normal.txt ${SMALL}`));

test("it classifies, and its explanations are by word and add up", () => {
  expect(space.json("eval")[0].accuracy).toBeGreaterThan(0.9);
  const [{ label, score, explanation }] = space.json("predict --explain", SPAM_MAIL);
  const { reasons, rest, intercept, adjustment } = explanation;
  expect(label).toBe("spam");
  expect(new Set(reasons.map(({ group }) => group))).toEqual(new Set(["words"]));
  expect(reasons.reduce((sum, { contribution }) => sum + contribution, rest + intercept + adjustment)).toBeCloseTo(
    score,
    2,
  );
});

test("a word's neighbours are of its own kind, and the model holds no word", () => {
  const near = space.json("inspect --similar CASH --top 3");
  expect(near.map(({ word }) => isSpammy(word))).toEqual([true, true, true]);
  expect(near.map(({ similarity }) => similarity)).toEqual(
    near.map(({ similarity }) => similarity).sort((a, b) => b - a),
  );
  expect(readFileSync(space.path("spamml.model.json"), "utf8")).not.toContain("casino");
});

test("export writes word2vec's text format, with the vectors that --similar uses", () => {
  const [head, ...rows] = space
    .ok("export")
    .out.trimEnd()
    .split("\n")
    .map((line) => line.split(" "));
  expect(head).toEqual([String(rows.length), "12"]);
  expect(new Set(rows.map(({ length }) => length))).toEqual(new Set([13]));
  const [{ word, similarity }] = space.json("inspect --similar cash");
  const [a, b] = ["cash", word].map((name) =>
    rows
      .find(([first]) => first === name)
      .slice(1)
      .map(Number),
  );
  expect(a.reduce((sum, value, at) => sum + value * b[at], 0) / Math.hypot(...a) / Math.hypot(...b)).toBeCloseTo(
    similarity,
    3,
  );
});

test("unlabelled messages teach it a word that no labelled one has", () => {
  space.refuses("inspect --similar zorblax", /no vector for "zorblax"/);
  space.ok(`train spam.txt normal.txt ${SMALL} --unlabelled more -m more.json`);
  expect(space.json("inspect --similar zorblax -m more.json")[0].word).toSatisfy(isSpammy);
  expect(space.ok("export -m more.json --unlabelled more").out).toMatch(/^zorblax /m);
});

test("no tested message reaches the vectors, even if it is also given as unlabelled", () => {
  const tested = (more) => {
    space.ok(`eval spam.txt normal.txt ${SMALL} --predictions out${more}`);
    return readFileSync(space.path("out"), "utf8");
  };
  expect(tested(" --unlabelled spam.txt")).toBe(tested(""));
  // Each message has a word of its own, often enough for a vector. A fit that had seen the tested ones would know them.
  const own = (start) =>
    lines(
      Array.from({ length: 40 }, (_, at) =>
        `${start}${(at + 999).toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit])}k `.repeat(6),
      ),
    );
  space.write({ a: own("zv"), b: own("xk") });
  space.ok(`eval a b ${SMALL} --predictions out`);
  expect(new Set(readFileSync(space.path("out"), "utf8").match(/"score":[^,}]+/g)).size).toBe(1);
});

test("the model is the same for any number of workers, and any order", () => {
  const spam = texts("spam", 7000);
  space.write({ many: lines(spam), reversed: lines(spam.toReversed()) });
  space.ok(`train many normal.txt ${SMALL} --passes 1 --workers 1 -m one.json`);
  space.ok(`train reversed normal.txt ${SMALL} --passes 1 --workers 3 -m three.json`);
  expect(scores("three.json")).toEqual(scores("one.json"));
});

test("tune varies its settings and learners", () => {
  const [{ ranking }] = space.json([
    "tune",
    "spam.txt",
    "normal.txt",
    "-m",
    "tuned.json",
    "--folds",
    "2",
    "--grid",
    "recipe=word2vec dimensions=4,8 algorithm=svm,linear",
  ]);
  expect(ranking.map(({ settings }) => settings.dimensions).sort()).toEqual([4, 4, 8, 8]);
  expect(ranking[0].accuracy).toBeGreaterThan(0.9);
});

test("it takes corrections, and a refresh keeps its vectors", () => {
  space.ok(`train spam.txt normal.txt ${SMALL} --remember -m kept.json`);
  const before = space.ok("export -m kept.json").out;
  space.ok("learn --normal -m kept.json", SPAM_MAIL);
  space.ok("refresh -m kept.json");
  expect(space.json("predict -m kept.json", SPAM_MAIL)[0].label).toBe("normal");
  expect(space.ok("export -m kept.json").out).toBe(before);
});

test("a server gives the scores that predict does", async () => {
  const { url } = await startServer(space, "--http 0", { SPAMML_TOKEN: "" });
  const answer = await fetch(`${url}/classify`, {
    method: "POST",
    body: SPAM_MAIL,
    headers: { "content-type": "message/rfc822" },
  });
  expect((await answer.json()).score).toBe(space.json("predict", SPAM_MAIL)[0].score);
});

test("a word that both classes use alike has next to no say in the mean, unless the weighting is plain", () => {
  const filled = (kind) => lines(texts(kind, 300).map((text) => `${text} zorblax`));
  space.write({ s: filled("spam"), n: filled("normal"), two: "cash prize\ncash prize zorblax\n" });
  const gap = (flags) => {
    space.ok(`train s n ${SMALL} -m even.json${flags}`);
    const [without, filler] = space.scores("predict two -m even.json");
    return Math.abs(without - filler);
  };
  expect(gap("")).toBeLessThan(0.05);
  expect(gap(" --weighting binary")).toBeGreaterThan(1);
});

test("the vectors have unit length, and one word says less than many of its kind", () => {
  const [, ...rows] = space.ok("export").out.trimEnd().split("\n");
  for (const row of rows) expect(Math.hypot(...row.split(" ").slice(1).map(Number))).toBeCloseTo(1, 1);
  const near = space.json("inspect --similar cash --top 8").map(({ word }) => word);
  space.write({ growing: `cash\ncash ${near.join(" ")}\n` });
  const [one, many] = space
    .json("predict growing --explain")
    .map(({ explanation: { reasons } }) => reasons.reduce((sum, { contribution }) => sum + contribution, 0));
  expect(one).toBeGreaterThan(0);
  expect(many).toBeGreaterThan(2 * one);
});

test("the library has it", async () => {
  const messages = { spam: texts("spam", 200), normal: texts("normal", 200) };
  const options = { recipe: "word2vec", dimensions: 12, unlabelled: texts("spam", 50, 9) };
  expect((await (await train(messages, options)).classify(SPAM_MAIL)).label).toBe("spam");
  expect((await evaluate(messages, options)).accuracy).toBeGreaterThan(0.9);
});

test.each([
  ["train spam.txt normal.txt --window 3", /--window is for --recipe word2vec/],
  ["train spam.txt normal.txt --unlabelled more", /--unlabelled is for --recipe word2vec/],
  [`train spam.txt normal.txt ${SMALL} --algorithm bayes`, /needs a linear learner/],
  [`train spam.txt normal.txt ${SMALL} --occurrences 99999`, /no word occurs 99999 times/],
  [`train spam.txt normal.txt ${SMALL} --engine spark`, /does not have --recipe word2vec/],
  ["inspect --similar cash -m starter", /no word vectors/],
  ["inspect --similar free-cash", /takes one word/],
])("%s is refused", (command, pattern) => void space.refuses(command, pattern));
