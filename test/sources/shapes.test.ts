import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import writeExcel from "write-excel-file/node";
import { lines, texts, trainedWorkspace, workspace } from "../helpers";

const TEXTS = { spam: texts("spam", 6), normal: texts("normal", 9) };
const ROWS = Object.entries(TEXTS).flatMap(([label, list]) => list.map((text) => ({ text, label })));
const column = (name) => ROWS.map((row) => row[name]);
const csv = (rows) => lines(["label,text", ...rows.map(({ label, text }) => `${label},${text}`)]);
const parquet = (labels, more = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: "text", data: column("text") },
        { name: "label", data: labels },
      ],
      rowGroupSize: 4,
      ...more,
    }),
  );
const SHEET = [["Messages of March"], [], ["Text", "Spam"], ...ROWS.map(({ text, label }) => [text, label === "spam"])];
const WORKBOOK = await writeExcel([
  { sheet: "About", data: [["Collected in March"]] },
  { sheet: "Data", data: SHEET },
]).toBuffer();

describe("the same texts give the same model", () => {
  const scoresFrom = (files) => {
    const space = workspace({ ...files, probe: lines(texts("spam", 3, 9)) });
    const [source] = Object.keys(files)[0].split("/");
    expect(space.json(["train", source])[0]).toMatchObject({ spam: 6, normal: 9, skipped: 0 });
    return space.scores("predict probe");
  };
  const expected = scoresFrom({ "t.csv": csv(ROWS) });
  const classes = { info: { features: { label: { names: ["spam", "ham"], _type: "ClassLabel" } } } };

  test.each([
    ["a workbook", { "t.xlsx": WORKBOOK }],
    ["Parquet", { "t.parquet": parquet(column("label").map((label) => BigInt(label === "spam"))) }],
    [
      "Parquet in which 0 is named spam",
      {
        t: parquet(
          column("label").map((label) => BigInt(label !== "spam")),
          { kvMetadata: [{ key: "huggingface", value: JSON.stringify(classes) }] },
        ),
      },
    ],
    ["a folder of tables", { "d/a.csv": csv(ROWS.slice(0, 8)), "d/b.csv": csv(ROWS.slice(8)), "d/README": "Read me" }],
    ["a list inside a JSON document", { export: JSON.stringify({ tags: ["a"], data: { items: ROWS } }, null, 2) }],
    ["JSON by column", { "t.json": JSON.stringify({ text: { ...column("text") }, label: { ...column("label") } }) }],
    ["JSON by class", { "t.json": JSON.stringify(TEXTS, null, 1) }],
  ])("%s", (_, files) => expect(scoresFrom(files)).toEqual(expected));
});

describe("predict", () => {
  const space = trainedWorkspace({ "t.xlsx": WORKBOOK });
  const sources = (name, content) => {
    space.write({ [name]: content });
    return space.json(["predict", name]).map(({ source }) => source);
  };

  test("says which sheet it read, and reads another if asked", () => {
    expect(space.ok("predict t.xlsx").err).toContain('the sheet "Data" was read, and not "About"');
    expect(space.json("predict t.xlsx --sheet about")).toHaveLength(1);
    space.refuses("predict t.xlsx --sheet 3", /no sheet "3".*"About", "Data"/);
  });

  test.each([
    ["export", '<?xml version="1.0"?>\n<calls>\n<call note="hi"/>\n</calls>\n', /XML document/],
    ["bare", "<comments>\n<comment>hi</comment>\n<comment>there</comment>\n</comments>\n", /XML document/],
    ["two.json", '{"inbox":[{"text":"a"}],"sent":[{"text":"b"}]}', /several lists \("inbox", "sent"\)/],
    ["cut.json", '{\n"messages": [\n{"text": "a"},', /not valid JSON/],
    ["cut.parquet", parquet(column("label")).subarray(0, 300), /Parquet file cannot be read/],
    ["damaged.parquet", parquet(column("label")).fill(0xdd, 5, 600), /Parquet file cannot be read/],
    ["cut.xlsx", WORKBOOK.subarray(0, 900), /spreadsheet cannot be read/],
    ["counts.data", lines(ROWS.map((_, at) => `0.${at},3.5,${at},1`)), /no column of text/],
  ])("refuses %s by name", (name, content, pattern) => {
    space.write({ [name]: content });
    space.refuses(`predict ${name}`, pattern);
  });

  test.each(["X-mas: sale\nlunch?\n", "Received: your parcel\nlunch?\n", "<b>hi</b>\n<b>there</b>\n", "[1] a\n{b}\n"])(
    "reads %j as lines",
    (content) => expect(sources("list", content)).toEqual(["list:1", "list:2"]),
  );

  test("reads a quoted cell that starts with a quote and holds what looks like a row", () => {
    const content = 'label,text\nham,"""Look"", she wrote:\nspam,eggs"\nspam,prize\n';
    expect(sources("q.csv", content)).toEqual(["q.csv:2", "q.csv:3"]);
  });

  test("says of many lines on standard input that --format lines exists", () => {
    expect(space.ok("predict", lines(TEXTS.spam)).err).toMatch(/6 lines .* one message.*--format lines/);
    expect(space.ok("predict --format text", lines(TEXTS.spam)).err).toBe("");
  });

  test("skips a cell that is past the limit, and reads the rows after it", () => {
    space.write({ "big.csv": `${csv(ROWS)}spam,"${'a ""long"" cell, of lines\n'.repeat(2_800_000)}"\nham,the end\n` });
    const { out } = space.refuses("predict big.csv --json", /big.csv:17: the message is larger than the limit/);
    expect(out).toContain("big.csv:18");
  });
});
