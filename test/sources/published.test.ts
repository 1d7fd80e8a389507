import { gzipSync } from "node:zlib";
import { parquetMetadata } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { bomb, cell, tar, workbook, zip } from "../archives";
import { lines, mail, texts, workspace } from "../helpers";

const SPAM = texts("spam", 8);
const NORMAL = texts("normal", 8);
const ROWS = [...SPAM.map((text) => ["spam", text]), ...NORMAL.map((text) => ["ham", text])];
const table = (row, ...top) => lines([...top, ...ROWS.map(([label, text], at) => row(label, text, at))]);
const TSV = table((label, text) => `${label}\t${text}`);
const folders = (under) =>
  Object.fromEntries(ROWS.map(([label, text], at) => [`${under(at)}${label}/${at}.txt`, text]));
const SHEET = ROWS.map((row) => `<row>${row.map((text) => cell(text)).join("")}</row>`).join("");
const TAR = await tar({ ...folders(() => "./set/"), "./set/Summary.txt": "About this set" });
const wordsOf = (files, command) =>
  workspace(files)
    .json(`preprocess --language none ${command}`)
    .map(({ words }) => words.join(" "));

describe("the same texts give the same model", () => {
  const scoresFrom = (files, sources, input?) => {
    const space = workspace({ ...files, probe: lines([...texts("spam", 2, 9), ...NORMAL]) });
    expect(space.json(`train ${sources}`, input)[0]).toMatchObject({ spam: 8, normal: 8, skipped: 0 });
    return space.scores("predict probe");
  };
  const expected = scoresFrom({ spam: lines(SPAM), normal: lines(NORMAL) }, "spam normal");

  test.each([
    ["table.zip", zip({ Collection: TSV, readme: "About this set", "__MACOSX/._Collection": "\0\0\0" })],
    ["parts.zip", zip(folders((at) => `set/${at % 2 ? "train" : "test"}/`))],
    ["files.zip", zip({ "a/spam.txt": lines(SPAM), "a/ham.txt.gz": gzipSync(lines(NORMAL)) })],
    ["sheet.zip", zip({ "data.xlsx": workbook(SHEET) })],
    ["set.tar", TAR],
    ["set.tgz", gzipSync(TAR)],
    ["far.xlsx", workbook(`${SHEET}<row r="1048576">${cell("stray", "XFD1048576")}</row>`)],
    [
      "weka",
      table(
        (label, text) => `"${text}", ${label}`,
        "% A note",
        "@relation x",
        "@attribute 'the text' string",
        "@attribute @@class@@ {ham,spam}",
        "@DATA",
      ),
    ],
    [
      "sparse.arff",
      table(
        (label, text) => `{${label === "spam" ? "0 spam," : ""}1 '${text}'}`,
        "@relation x",
        "@attribute class {ham,spam}",
        "@attribute text string",
        "@data",
      ),
    ],
    ["log.csv", table((label, text, at) => `SMS,Incoming message,${5550100 + at},${label.toUpperCase()},${text}`)],
    [
      "kinds.csv",
      table((label, text, at) => `${at},${at % 3 ? "sms" : "mms"},${text},${label}`, "id,message,wording,label"),
    ],
    ["verdict.csv", table((label, text, at) => `${text},${at % 2 ? "web" : "app"},${label}`, "text,channel,verdict")],
  ])("%s", (name, content) => expect(scoresFrom({ [name]: content }, name)).toEqual(expected));

  test("an archive from a pipe", () => expect(scoresFrom({}, "-", gzipSync(TAR))).toEqual(expected));

  test("an archive for each class", () => {
    const files = { "spam.zip": zip({ list: lines(SPAM) }), "normal.zip": zip({ ...NORMAL, LICENSE: "Free" }) };
    expect(scoresFrom(files, "spam.zip normal.zip")).toEqual(expected);
  });

  test("a Parquet file's embeddings are never decoded", () => {
    const columnData = [
      { name: "label", data: ROWS.map(([label]) => label) },
      { name: "text", data: ROWS.map(([, text]) => text) },
      { name: "embedding", data: ROWS.map((_, at) => Array.from({ length: 500 }, (_, to) => Math.sin(at * 500 + to))) },
    ];
    const schema = [
      { name: "root", num_children: 3 },
      ...["label", "text"].map((name) => ({
        name,
        type: "BYTE_ARRAY",
        converted_type: "UTF8",
        repetition_type: "REQUIRED",
      })),
      { name: "embedding", repetition_type: "REQUIRED", converted_type: "LIST", num_children: 1 },
      { name: "list", repetition_type: "REPEATED", num_children: 1 },
      { name: "element", type: "DOUBLE", repetition_type: "REQUIRED" },
    ];
    const file = Buffer.from(parquetWriteBuffer({ columnData, schema }));
    const start = parquetMetadata(new Uint8Array(file).buffer).row_groups[0].columns[2].meta_data.data_page_offset;
    const damaged = { "t.parquet": file.fill(0xdd, Number(start), Number(start) + 100) };
    expect(scoresFrom(damaged, "t.parquet")).toEqual(expected);
    workspace(damaged).refuses("predict t.parquet --csv -m starter", /cannot be read/);
  });
});

test.each([
  ["cut.tgz", gzipSync(TAR).subarray(0, 500), /cut off|cannot be read/],
  ["cut.tar", TAR.subarray(0, 2100), /archive cannot be read/],
  ["locked.zip", zip({ "t.tsv": TSV.repeat(2) }, 1), /password/],
  ["bomb.zip", zip({ "t.tsv": bomb(1000) }), /200 times/],
  ["bombs.zip", zip({ "spam/a": bomb(200), "ham/a": bomb(200) }), /200 times/],
  ["liar.zip", zip({ "t.tsv": { ...bomb(1000), size: 1000 } }), /archive cannot be read/],
  ["liar.xlsx", workbook({ ...bomb(1000), size: 1000 }), /spreadsheet cannot be read/],
  ["loose.zip", zip({ a: "one", b: "two" }), /neither a table nor folders.*unpack/],
  ["nested.zip", zip({ "inner.zip": zip({ "t.tsv": TSV }) }), /inside another source/],
  ["far.xlsx", workbook(`<row r="1048576">${cell("stray", "XFD1048576")}</row>`), /past column 1000/],
  ["own.csv", table((label, text) => `${text},${label},0.5,0.2`, "text,verdict,probability,score"), /--label-column/],
])("train refuses %s by name", (name, content, pattern) => {
  expect(workspace({ [name]: content }).refuses(`train ${name}`, pattern).err).toContain(name);
});

test("a workbook's dates and numbers come back as such", () => {
  const styles = {
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  const rows = `<row>${cell("text")}${cell("day")}${cell("n")}</row><row>${cell("a &amp; b")}<c s="1"><v>46084</v></c><c><v>1.50</v></c></row>`;
  const { out } = workspace({ "t.xlsx": workbook(rows, styles) }).ok("predict t.xlsx --csv -m starter");
  expect(out).toContain("a & b,2026-03-03T00:00:00.000Z,1.5,");
});

test.each([
  (text) => `03/03/2026, 10:00 - ${text}`,
  (text) => `3/3/26, 9:05\u202fPM - ${text}`,
  (text) => `03.03.26,\u00a010:00\u00a0-\u00a0${text}`,
  (text) => `3/3/26 9:05 p. m. - ${text}`,
  (text) => `[03.03.26, 10:00:59] ${text}`,
  (text) => `\u200e[2026-03-03, 9:05:00 AM] ${text}`,
  (text) => `[2026/3/3 下午9:05:00] ${text}`,
])("a WhatsApp chat gives what people wrote: %#", (stamped) => {
  const said = [
    "Ann joined",
    "Ann: running late\nnote: start",
    "Bo: <Media omitted>",
    "Bo: \u200eimage omitted",
    "+1 555 0100: fine",
  ];
  expect(wordsOf({ chat: lines(said.map(stamped)) }, "chat")).toEqual(["running late note start", "fine"]);
});

test("an SMS backup gives its texts, and none of the owner's own as spam", () => {
  const backup = `<?xml version='1.0'?>\n<!--A note-->\n<smses count="3">
    <sms address="1" type="1" body="win&#10;now &#55349;&#56346;" /><sms address="1" type="2" body="stop" />
    <mms msg_box="1"><parts><part ct="image/png" text="null" data="AAAA"/><part ct="text/plain" text="a > b"/></parts></mms></smses>`;
  expect(wordsOf({ "b.xml": backup }, "b.xml")).toEqual(["win now a", "stop", "a b"]);
  const space = workspace({ "b.xml": backup, "cut.xml": backup.slice(0, -30), normal: lines(NORMAL) });
  expect(space.json("train b.xml normal")[0].spam).toBe(2);
  space.refuses("train cut.xml normal", /cut off/);
});

describe("mail stores", () => {
  const dbox = (bytes) =>
    Buffer.concat([
      Buffer.from(`2 M1e C6b2d51ed\n\x01\x02N          ${bytes.length.toString(16).padStart(16, "0")}\n`),
      bytes,
      Buffer.from("\n\x01\x03\nR6b2d51ed\n\n"),
    ]);
  const MAIL = Buffer.from(mail("aGVsbG8gdGhlcmU=", "note", "Content-Transfer-Encoding: base64\n"));

  test("sdbox files are mails, compressed or not", () => {
    const files = {
      "dbox-Mails/u.1": dbox(MAIL),
      "dbox-Mails/u.2": dbox(gzipSync(MAIL)),
      "dbox-Mails/dovecot.index": "\0",
    };
    expect(wordsOf(files, "dbox-Mails")).toEqual(["note hello there", "note hello there"]);
  });

  test.each([
    ["cur/1", "CRYPTED\x03\x07\x02\0\0", /mail_crypt/],
    ["u.1", dbox(Buffer.from("CRYPTED\x03\x07\x02\0\0")), /mail_crypt/],
    ["m.1", dbox(MAIL), /mdbox/],
  ])("%s is refused", (name, content, pattern) => {
    workspace({ [`store/${name}`]: content }).refuses("preprocess store", pattern);
  });

  test.each(["A.mbox", "A.mbox/**"])("Apple Mail's attachments are no messages: %s", (source) => {
    const files = {
      "A.mbox/X/Data/1/Messages/2.partial.emlx": `${MAIL.length}\n${MAIL}`,
      "A.mbox/X/Data/1/Attachments/2/2/a.txt": "file",
    };
    expect(wordsOf(files, source)).toEqual(["note hello there"]);
  });
});

test("every --text-column is read", () => {
  expect(wordsOf({ t: "a,b,c\none,two,three\n" }, "t --text-column c --text-column a")).toEqual(["three one"]);
});
