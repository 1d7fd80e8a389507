import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { expect, test } from "vitest";
import { loadModel, train } from "../../src/index";
import { lines, texts, workspace } from "../helpers";

// The words say nothing, and repeat: only the author and the network tell the classes apart.
const WORDS = texts("normal", 40);
const COMMENTS = Array.from({ length: 160 }, (_, at) => ({
  text: WORDS[(at >> 1) % 40],
  fields:
    at % 2 ? { author: `seo deals ${at}`, ip: `203.0.113.${at}` } : { author: `ann ${at}`, ip: `198.51.100.${at}` },
  label: at % 2 ? "spam" : "ham",
}));
const TABLE = lines([
  "text,Author,IP,label",
  ...COMMENTS.map(({ text, fields, label }) => [text, fields.author, fields.ip, label].join()),
]);
const NEW = ["203.0.113.250", "198.51.100.250"].map((ip) => ({ text: WORDS[0], fields: { author: "", ip } }));

const space = workspace({
  "t.csv": TABLE,
  "new.csv": lines(["key,ip,author,text", ...NEW.map(({ text, fields }, at) => `k${at},${fields.ip},,${text}`)]),
});
space.ok("train t.csv --field-column author --field-column ip");

test("a model reads the fields that it was trained with, and the library gives the same scores", async () => {
  const judged = space.json("predict new.csv --id-column key");
  expect(judged.map(({ id, label }) => [id, label])).toEqual([
    ["k0", "spam"],
    ["k1", "normal"],
  ]);
  const [spam, normal] = ["spam", "ham"].map((kind) => COMMENTS.filter(({ label }) => label === kind));
  for (const model of [await loadModel(readFileSync(space.path("spamml.model.json"))), await train({ spam, normal })]) {
    const verdicts = await model.classifyAll(NEW);
    for (const [at, { score }] of judged.entries()) expect(verdicts[at].score).toBeCloseTo(score, 3);
    await expect(model.classify({ text: "a", fields: { ip: {} } })).rejects.toThrow(/field "ip"/);
  }
});

test("a missing field is named, and the label is no field", () => {
  space.write({ "bare.csv": "id,text\n1,hello there\n" });
  expect(space.ok("predict bare.csv").err).toMatch(/no column "author", which the model was trained with/);
  space.refuses("train t.csv --field-column nobody -m other.json", /no column "nobody"/);
  space.refuses("train t.csv --field-column label --label-column label -m other.json", /cannot be a field/);
});

test("learn --labelled takes both classes", () => {
  const few = workspace({ "t.csv": `text,label\n${WORDS[0]},bad\n${texts("spam", 1)},good\n` });
  expect(few.json("learn --labelled t.csv --spam-label bad")[0]).toMatchObject({ messages: 2, changed: 2 });
  expect(few.json("predict t.csv").map(({ label }) => label)).toEqual(["spam", "normal"]);
});

test.each([
  ["--format lines", "", ["hi", "two"], [undefined, undefined]],
  ["--id-column id", "", ['{"id":7,"text":"hi"}', '{"id":8,"text":"","ip":"203.0.113.9"}'], ["7", "8"]],
  ["--id-column id", "id,text\n", ["7,hi", '8,"two\nlines"', "9,three"], ["7", "8", "9"]],
])("predict %s answers each line of a pipe before the next is written", async (flags, header, rows, ids) => {
  const child = space.start(`predict --json ${flags}`);
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  child.stdin.write(header);
  for (const [at, row] of rows.entries()) {
    child.stdin.write(`${row}\n`);
    const { source, id } = JSON.parse((await answers.next()).value);
    expect([source, id]).toEqual([`-:${at + (header ? 2 : 1)}`, ids[at]]);
  }
  child.stdin.end();
  expect(await child.exited).toBe(0);
});

test("a model joins the text columns that it was trained on", () => {
  const rows = WORDS.map((text, at) => `${at % 2 ? "cheap pills" : "team lunch"} ${at},${text},${at % 2}`);
  const joined = workspace({ "t.csv": lines(["title,body,label", ...rows]) });
  joined.ok("train t.csv --text-column title --text-column body");
  expect(joined.scores("predict t.csv")).toEqual(joined.scores("predict t.csv --text-column title --text-column body"));
  expect(joined.scores("predict t.csv")).not.toEqual(joined.scores("predict t.csv --text-column body"));
});

test("a field is named among the reasons", () => {
  expect(space.ok("predict new.csv --explain").out).toContain("the ip field is in 203.0.113.*");
});
