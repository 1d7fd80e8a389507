import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { corpusFiles } from "../../scripts/spamassassin";
import { BUNDLED, lines, mail, mbox, texts, trainedWorkspace, workspace } from "../helpers";

// What real mailboxes do to a classifier, and what the default recipe does about it.

const long = (kind, count, seed) => texts(kind, count, seed).map((text, at, all) => `${text} ${all.at(at - 1)}`);
const partsOf = ({ intercept, reasons, rest, adjustment }) =>
  reasons.reduce((sum, { contribution }) => sum + contribution, intercept + rest + adjustment);

test("misfiled messages are counted, listed worst first, and not learned", () => {
  const unfiled = [
    "casino bonus winner free cash prize claim urgent zorblax",
    "cheap pills viagra discount offer click loan credit zorblax",
  ];
  const space = workspace({
    spam: lines(long("spam", 200, 1)),
    normal: lines([...unfiled, ...long("normal", 200, 1)]),
  });
  const { err, out } = space.ok("train spam normal --doubtful --json");
  expect(err).toMatch(/messages look misfiled .*--doubtful/);
  const { doubtful } = JSON.parse(out);
  expect(
    doubtful
      .slice(0, 2)
      .map(({ source }) => source)
      .sort(),
  ).toEqual(["normal:1", "normal:2"]);
  expect(doubtful.map(({ doubt }) => doubt)).toEqual(doubtful.map(({ doubt }) => doubt).sort((a, b) => b - a));
  expect(
    space
      .json("predict --format lines", lines(unfiled.map((text) => text.split(" ").reverse().join(" "))))
      .map(({ label }) => label),
  ).toEqual(["spam", "spam"]);
  expect(space.ok("train spam normal --doubtful").out).toMatch(/doubt +filed as.*normal +normal:1 +casino/s);
});

test("another filter's mark is named, and decides nothing", () => {
  const marked = (text, at, isSpam) =>
    mail(text, "note", `X-Gate: ${isSpam ? "blocked" : "passed"} level ${(isSpam ? 5 : 0) + (at % 5)}\n`);
  const box = (kind, seed, isSpam) => mbox(long(kind, 120, seed).map((text, at) => marked(text, at, isSpam)));
  const space = workspace({ spam: box("spam", 1, true), normal: box("normal", 1, false) });
  expect(space.ok("train spam normal").err).toMatch(/The header x-gate gives the label away/);
  const [passed, blocked] = [false, true].map((isSpam) => space.scores("predict", box("spam", 7, isSpam)));
  expect(passed).toEqual(blocked);
  expect(passed.filter((score) => score > 0).length).toBeGreaterThan(100);
});

test("another filter's tag in the subject decides nothing either, though it is among the words", () => {
  const box = (kind, seed, tag) => mbox(long(kind, 120, seed).map((text) => mail(text, `${tag} note`)));
  const space = workspace({ spam: box("spam", 1, "Quarantined"), normal: box("normal", 1, "") });
  expect(space.ok("train spam normal").err).toMatch(/The header subject gives the label away/);
  const [{ explanation }] = space.json("predict --explain", mail("agenda notes review", "Quarantined note"));
  expect(
    explanation.reasons.filter(({ feature, contribution }) => /quarantin/.test(feature) && contribution > 0.6),
  ).toEqual([]);
  expect(space.scores("predict", box("spam", 7, "")).filter((score) => score > 0).length).toBeGreaterThan(100);
});

test("with few normal messages and much spam, normal mail is not lost, and the owner is told", () => {
  const [spam, normal] = BUNDLED.map((file) => readFileSync(file, "utf8").split("\n").filter(Boolean));
  const every = (list, step, rest) => lines(list.filter((_, at) => at % step === rest));
  const space = workspace({
    spam: every(spam, 2, 0),
    normal: every(normal, 140, 0),
    s: every(spam, 6, 1),
    n: every(normal, 10, 1),
  });
  expect(space.ok("train spam normal").err).toMatch(/only 30 normal messages.*--base starter/);
  const [{ falsePositiveRate, recall }] = space.json("eval --no-train s n");
  expect(falsePositiveRate).toBeLessThan(0.05);
  expect(recall).toBeGreaterThan(0.5);
});

test("one mail of each kind is not learned backwards, and its sender is no mark", () => {
  const from = (sender, text) => mail(text, "notice").replace("sender@example.org", sender);
  const space = workspace({
    "spam.eml": from("win@lottery.example", "Claim your lottery prize today"),
    "normal.eml": from("sam@example.org", "Shall we meet at noon by the station?"),
    "other.eml": from("sam@example.org", "Claim your lottery prize today"),
  });
  space.ok("train spam.eml normal.eml");
  const [spam, normal, fromFriend] = space.scores("predict spam.eml normal.eml other.eml");
  expect([spam > 0, normal < 0, fromFriend < spam]).toEqual([true, true, true]);
});

test("one normal mail among much spam does not make everything spam", () => {
  const [spam, normal] = [true, false].map((side) =>
    corpusFiles()
      .filter(({ isSpam }, at) => isSpam === side && at % 40 === 0)
      .map(({ path }) => path),
  );
  const space = workspace();
  space.ok(["train", "--normal", normal[0], ...spam.flatMap((path) => ["--spam", path])]);
  const lost = space.scores(["predict", ...normal.slice(1)]).filter((score) => score > 0);
  expect(lost.length).toBeLessThan(normal.length / 10);
});

describe("trained on the bundled corpus", () => {
  const space = workspace();
  space.ok(["train", ...BUNDLED]);
  const PITCH =
    "Click here to order now! Guaranteed lowest mortgage rates, free quote, no obligation. Refinance today and save thousands of dollars, limited offer, remove yourself below.";
  const PADDING = `I think the problem is that the kernel patch wasn't applied before we rebuilt the package, so the old module
    still gets loaded. Has anyone tried running it under the debugger? Seems like the config file points at a different
    directory, which would explain why it works on my laptop but not on the server. Anyway, I'll write up what I found and
    post it to the list tomorrow; maybe somebody who knows the code better can tell me whether that's a bug or intended.`;

  test("a short note is not spam for being short", () => {
    const notes = ["hi", "ok thanks!", "see attached", "Call me", "Please confirm", "Good morning", "?"];
    expect(space.json("predict --format lines", lines(notes)).filter(({ label }) => label !== "normal")).toEqual([]);
  });

  test.each([
    ["first", `${PITCH} ${PADDING}`],
    ["last", `${PADDING} ${PITCH}`],
  ])("a padded pitch is judged by its %s words, and the explanation says so and adds up", (side, text) => {
    const [{ score, explanation }] = space.json("predict --explain", text);
    expect(explanation.part).toMatch(new RegExp(`^its ${side} \\d+`));
    expect(explanation.adjustment).toBeCloseTo(-3.5 * space.json("inspect")[0].confidence, 6);
    expect(partsOf(explanation)).toBeCloseTo(score, 8);
    expect([score > 0, space.scores("predict", PADDING)[0] < 0]).toEqual([true, true]);
  });
});

test("real mail is explained by words, links, senders and signs, which add up", () => {
  const files = corpusFiles().filter((_, at) => at % 12 === 0);
  const space = workspace();
  space.ok([
    "train",
    ...files.filter((_, at) => at % 5).flatMap(({ path, isSpam }) => [isSpam ? "--spam" : "--normal", path]),
  ]);
  const judged = space.json(["predict", "--explain", ...files.filter((_, at) => at % 5 === 0).map(({ path }) => path)]);
  const strongest = judged.map(
    ({ explanation }) => explanation.reasons.toSorted((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution))[0],
  );
  expect(strongest.filter(({ group }) => group === "characters").length).toBeLessThan(judged.length / 5);
  const names = judged.flatMap(({ explanation }) => explanation.reasons.map(({ feature }) => feature));
  expect(names).toContainEqual(expect.stringMatching(/^sent by .*@/));
  expect(names.filter((name) => /^<|^[a-z-]+: |xurlx/.test(name))).toEqual([]);
  for (const { explanation } of judged.filter(({ explanation }) => !explanation.part))
    expect(explanation.adjustment).toBeLessThanOrEqual(0);
  expect(judged.filter(({ explanation }) => explanation.adjustment === 0).length).toBeGreaterThan(judged.length / 2);
});

test("the plain recipes have no guards", () => {
  const space = trainedWorkspace();
  expect(space.ok("train spam.txt normal.txt --recipe hashing").err).not.toMatch(/misfiled/);
  expect(space.json("predict", "free cash")[0].label).toBe("spam");
});
