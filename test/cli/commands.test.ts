import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { corpusFiles } from "../../scripts/spamassassin";
import { randomNumbers } from "../../src/optimize/random";
import {
  BUNDLED,
  lines,
  NORMAL_MAIL,
  ROOT,
  SPAM_MAIL,
  sample,
  textFiles,
  texts,
  trainedWorkspace,
  workspace,
} from "../helpers";

const MODEL = "spamml.model.json";

describe("with a trained model", () => {
  const space = trainedWorkspace();

  test("predict gives a verdict and a probability", () => {
    expect(space.ok("predict", SPAM_MAIL).out).toMatch(/^spam\t[01]\.\d{4}\n$/);
    const [{ label, probability, score }] = space.json("predict", NORMAL_MAIL);
    expect(label).toBe("normal");
    expect(probability).toBeCloseTo(1 / (1 + Math.exp(-score)), 12);
  });

  test("--check, --threshold and --unsure", () => {
    expect([SPAM_MAIL, NORMAL_MAIL].map((one) => space.run("predict --check", one).status)).toEqual([1, 0]);
    expect(space.json("predict --threshold 1", SPAM_MAIL)[0].label).toBe("normal");
    expect(space.json("predict --unsure 0,1", SPAM_MAIL)[0].label).toBe("unsure");
  });

  test("the model is named by the flag, else the environment", () => {
    space.refuses("predict", /gone.json: there is no such model/, SPAM_MAIL, { SPAMML_MODEL: "gone.json" });
    space.ok(`predict -m ${MODEL}`, SPAM_MAIL, { SPAMML_MODEL: "gone.json" });
  });

  test("the model holds no message text", () => {
    expect(readFileSync(space.path(MODEL), "utf8")).not.toMatch(/casino|agenda/);
  });

  test.each([
    ["predict spam.txt", 0],
    ["predict spam.txt --check", 1],
    ["preprocess spam.txt", 0],
    ["export spam.txt normal.txt", 0],
  ])("a closed pipe ends %s quietly", async (command, status) => {
    const child = space.start(command);
    child.stdout.destroy();
    const complaint = (await child.stderr.toArray()).join("");
    expect(await child.exited).toBe(status);
    expect(complaint).not.toMatch(/spamml:|pipe/);
  });
});

test("five lines of each kind are enough to start with", () => {
  const space = workspace({
    spam: lines([
      "Win a free prize now, click here!",
      "Cheap pills online, no prescription",
      "You have won $1000 cash, claim today",
      "Limited offer: earn money fast from home",
      "Congratulations, free gift card waiting",
    ]),
    normal: lines([
      "Are we still meeting at ten tomorrow?",
      "Please review the attached report",
      "Lunch with the team on Friday",
      "The project deadline moved to next week",
      "Thanks for sending the notes",
    ]),
  });
  space.ok("train spam normal");
  const labels = [
    "Claim your FREE cash prize now!!!",
    "Can you send the report before the team meeting?",
    "",
    " \n",
    "明天开会",
  ].map((text) => space.json("predict", text)[0].label);
  expect(labels).toEqual(["spam", "normal", "normal", "normal", "normal"]);
});

test.each([4, 10, 20])("%d lines of each kind with no word in common are not learned backwards", (count) => {
  const random = randomNumbers(count);
  const word = () => Array.from({ length: 5 }, () => "etaoinshrdlu"[Math.floor(12 * random())]).join("");
  const made = () => lines(Array.from({ length: count }, () => `the ${word()} ${word()} and ${word()}`));
  const space = workspace({ spam: made(), normal: made() });
  space.ok("train spam normal");
  expect(space.json("eval --no-train")[0].accuracy).toBe(1);
});

test("an unknown message is not spam even where most messages are", () => {
  const space = workspace({ spam: lines(texts("spam", 400)), normal: lines(texts("normal", 6)) });
  space.ok("train spam normal");
  for (const text of ["", "xqzv wjhgf", "Привет, как дела?", "明天下午开会"])
    expect(space.json("predict", text)[0].label).toBe("normal");
});

describe("in an empty folder", () => {
  const space = workspace();

  test("predict uses the starter, and says so", () => {
    const { out, err } = space.ok([
      "predict",
      ...["prize", "pharmacy", "meeting"].map((name) => sample(`${name}.eml`)),
    ]);
    expect(out.match(/^\w+/gm)).toEqual(["spam", "spam", "normal"]);
    expect(err).toMatch(/starter/);
  });

  test("eval uses the bundled corpus, and writes nothing", () => {
    const { out, err } = space.ok("eval --split 0.8 --json");
    expect(JSON.parse(out).accuracy).toBeGreaterThan(0.98);
    expect(err).toMatch(/bundled/);
    expect(readdirSync(space.home)).toEqual([]);
  });
});

test("a model of the corpus's lines does as well on its whole mails", () => {
  const files = corpusFiles();
  const held = (at) => at % 5 === 0;
  const [spam, normal] = BUNDLED.map((path) => readFileSync(path, "utf8").trim().split("\n"));
  const space = workspace({
    spam: lines(spam.filter((_, at) => !held(at))),
    normal: lines(normal.filter((_, at) => !held(at))),
    "s.txt": lines(spam.filter((_, at) => held(at))),
    "n.txt": lines(normal.filter((_, at) => held(at))),
  });
  for (const isSpam of [true, false]) {
    const own = files.filter((file) => file.isSpam === isSpam);
    // A mail with no text has no line, which would put the two out of step.
    expect(own.length).toBe((isSpam ? spam : normal).length);
    for (const [at, { path }] of own.entries())
      if (held(at)) space.write({ [`${isSpam ? "s" : "n"}/${at}`]: readFileSync(path) });
  }
  space.ok("train spam normal");
  const [onLines, onMail] = ["s.txt n.txt", "s n"].map(
    (sources) => space.json(`eval --no-train ${sources}`)[0].accuracy,
  );
  expect(onLines).toBeGreaterThan(0.98);
  expect(onMail).toBeGreaterThan(onLines - 0.005);
});

describe("with enough messages for threads", () => {
  const [spam, normal] = [texts("spam", 5000), texts("normal", 5000)];
  const space = workspace({
    spam: lines(spam),
    normal: lines(normal),
    "spam-reversed": lines(spam.toReversed()),
    "normal-reversed": lines(normal.toReversed()),
  });

  test.each(["", " --optimizer sgd --iterations 2", " --recipe hashing --algorithm svm"])(
    "neither workers nor order change a score:%s",
    (flags) => {
      const scoresWith = (sources, workers) => {
        space.ok(`train ${sources} --workers ${workers}${flags}`);
        return space.scores(`predict spam normal --workers ${workers}`);
      };
      expect(scoresWith("spam-reversed normal-reversed", 3)).toEqual(scoresWith("spam normal", 1));
    },
  );

  test("a worker's failure ends the run, and the model survives", () => {
    for (const part of ["bin", "dist"]) cpSync(join(ROOT, part), space.path(`copy/${part}`), { recursive: true });
    space.write({ "copy/bin/thread.js": "process.exit(3)" });
    space.ok("train spam normal");
    const before = readFileSync(space.path(MODEL));
    const { status, stderr } = spawnSync(
      process.execPath,
      "copy/bin/spamml.js train spam normal --workers 2".split(" "),
      { cwd: space.home, encoding: "utf8" },
    );
    expect([status, stderr]).toEqual([70, expect.stringContaining("a worker thread failed")]);
    expect(readFileSync(space.path(MODEL))).toEqual(before);
  });

  test("a job that will not fit is refused, with the way out", () => {
    space.refuses("train spam normal --max-memory 100M", /need about .* of memory.*--engine spark/);
  });
});

describe("bad input", () => {
  const space = trainedWorkspace({
    empty: "",
    blank: "\n \n",
    binary: Buffer.from(Array.from({ length: 999 }, (_, at) => (at * 37) % 256)),
    "one.csv": "label,text\nspam,a b\nspam,c d\n",
    "other.json": '{"name":"x"}',
    "copy.txt": textFiles()["spam.txt"],
  });
  const good = readFileSync(space.path(MODEL), "utf8");
  space.write({
    "cut.json": good.slice(0, 900),
    "new.json": good.replace(/"version":\d+/, '"version":99'),
    "flipped.json": good.replace(
      /("weights":.*"base64":".{40})(.)/,
      (_, start, one) => start + (one === "A" ? "B" : "A"),
    ),
  });

  test.each([
    ["train gone normal.txt", /gone: no such file/],
    ["train empty normal.txt", /empty: it is empty/],
    ["train spam.txt blank", /blank: it is empty/],
    ["train binary normal.txt", /binary: it is a binary file/],
    ["train spam.txt ./spam.txt", /same file/],
    ["train spam.txt copy.txt", /are the same/],
    ["train one.csv", /one.csv: every message is spam/],
    ["train --spam spam.txt", /needs both classes/],
    ["train spam.txt", /spam.txt: no column of labels/],
    ["train -m absent.json", /name them/],
    ["train a b c", /3 paths/],
    ["train spam.txt normal.txt -m other.json", /other.json: it exists and is not a spamml model/],
    ["train spam.txt normal.txt -m no/folder.json", /its folder does not exist/],
    ["train spam.txt normal.txt -m starter", /cannot be changed/],
    ["train spam.txt normal.txt --workers 0", /whole number/],
    ["eval --split 1.5", /between 0 and 1/],
    ["eval --split 0.5 --folds 3", /cannot be used with/],
    ["eval --predictions spam.txt", /left alone/],
    ["predict -m cut.json", /cut.json: the model is cut off/],
    ["predict -m new.json", /new.json: .*newer format version 99/],
    ["predict -m other.json", /other.json: it is another program's JSON/],
    ["predict -m flipped.json", /flipped.json: the model is damaged/],
    ["predict *.nothing", /none matches/],
    ["predict --nonsense", /unknown option/],
    ["nonsense", /unknown command/],
  ])("%s", (command, pattern) => {
    space.refuses(command, pattern);
    expect(readFileSync(space.path(MODEL), "utf8")).toBe(good);
  });
});

test("writing a model follows a symlink, keeps the mode, and leaves nothing behind", () => {
  const space = workspace(textFiles());
  symlinkSync("real.json", space.path(MODEL));
  space.ok("train spam.txt normal.txt");
  chmodSync(space.path("real.json"), 0o640);
  space.ok("train spam.txt normal.txt --recipe hashing");
  expect(lstatSync(space.path(MODEL)).isSymbolicLink()).toBe(true);
  expect(statSync(space.path("real.json")).mode & 0o777).toBe(0o640);
  expect(readdirSync(space.home).sort()).toEqual(["normal.txt", "real.json", "spam.txt", MODEL]);
});

test("sources that seem the wrong way round get a warning", () => {
  expect(workspace(textFiles()).ok("train normal.txt spam.txt").err).toMatch(/wrong way round/);
});
