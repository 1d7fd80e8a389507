import { symlinkSync } from "node:fs";
import { createInterface } from "node:readline";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { ENVELOPE, lines, mail, mbox, texts, trainedWorkspace, workspace } from "../helpers";

const mailsOf = (kind) =>
  texts(kind, 12).map((text, at) => mail(`${text}\n\nFrom here on ${at}\n>From quoted`, `${kind[0]}${at}`));
const MAILS = { spam: mailsOf("spam"), normal: mailsOf("normal") };
const each = (name, content = (one) => one) =>
  Object.fromEntries(
    Object.entries(MAILS).flatMap(([kind, mails]) =>
      mails.map((one, at) => [name(kind, String(at).padStart(2, "0")), content(one)]),
    ),
  );
const boxes = (ending, content) => ({
  [`spam${ending}`]: content(MAILS.spam),
  [`normal${ending}`]: content(MAILS.normal),
});
const index = (line) => lines(Object.keys(each((kind, at) => line(kind, `${kind}${at}.eml`))));
const FOLDERS = each((kind, at) => `${kind}/${at}.eml`);

describe("the same mail gives the same model", () => {
  const probe = { probe: lines([...texts("spam", 3, 9), ...texts("normal", 3, 9)]) };
  const scoresFrom = (files, sources) => {
    const space = workspace({ ...files, ...probe, "probe.mbox": mbox([MAILS.spam[0], MAILS.normal[0]]) });
    expect(space.json(["train", ...sources])[0]).toMatchObject({ spam: 12, normal: 12, skipped: 0 });
    return space.scores("predict probe probe.mbox");
  };
  const expected = scoresFrom(FOLDERS, ["spam", "normal"]);
  const clutter = {
    "normal/tmp/half": MAILS.spam[0],
    "normal/.Junk/cur/1": MAILS.spam[1],
    "normal/dovecot-uidlist": "3 V1",
    "normal/subscriptions": "Junk",
    "normal/new/.keep": "",
    "spam/new/.keep": "",
  };
  const flat = each((kind, at) => `data/${kind}${at}.eml`);

  test.each([
    ["an mbox", boxes("", mbox), ["spam", "normal"]],
    ["an mbox with CRLF", boxes("", (mails) => mbox(mails).replaceAll("\n", "\r\n")), ["spam", "normal"]],
    [
      "an mbox with From unquoted",
      boxes("", (mails) => mails.map((one) => `From - Mon Mar 02 09:15:31 2026\n${one}\n`).join("")),
      ["spam", "normal"],
    ],
    [
      "a Takeout mbox",
      boxes(".mbox", (mails) =>
        mbox(mails).replaceAll(ENVELOPE, "From 17@xxx Mon Mar 02 09:15:31 +0000 2026\nX-GM-THRID: 17\n"),
      ),
      ["spam.mbox", "normal.mbox"],
    ],
    ["a gzipped mbox", boxes(".gz", (mails) => gzipSync(mbox(mails))), ["spam.gz", "normal.gz"]],
    [
      "mailboxes in folders",
      { ...boxes("/box", mbox), "spam/box.msf": "// mork", "spam/Thumbs.db": "x" },
      ["spam", "normal"],
    ],
    ["a Maildir", { ...each((kind, at) => `${kind}/cur/${at}.host:2,S`), ...clutter }, ["spam", "normal"]],
    [
      ".emlx files",
      each(
        (kind, at) => `${kind}/${at}.emlx`,
        (one) => `${Buffer.byteLength(one)}   \n${one}<?xml?><plist>flags</plist>`,
      ),
      ["spam", "normal"],
    ],
    [
      "UTF-16 files",
      each(
        (kind, at) => `${kind}/${at}`,
        (one) => iconv.encode(one, "utf-16"),
      ),
      ["spam", "normal"],
    ],
    [
      "globs",
      each((kind, at) => `[Mail] é (1)/${kind}/a b/${at}.eml`),
      ["[Mail] é (1)/spam/**/*.eml", "[Mail] é (1)/n*/*/*"],
    ],
    ["a labelled folder", each((kind, at) => `all/${kind === "spam" ? "spam" : "ham"}/${at}`), ["all"]],
    [
      "spam inside the normal folder",
      each((kind, at) => (kind === "spam" ? `mail/junk/${at}` : `mail/${at}`)),
      ["--spam", "mail/junk", "--ham", "mail"],
    ],
    [
      "a TREC index",
      { ...flat, "full/index": index((kind, name) => `${kind === "spam" ? "spam" : "ham"} ../data/${name}`) },
      ["full/index"],
    ],
    [
      "an index of 0 and 1",
      { ...flat, labels: index((kind, name) => `${kind === "spam" ? 0 : 1} ${name}`) },
      ["labels", "--dir", "data", "--spam-label", "0"],
    ],
  ])("as %s", (_, files, sources) => expect(scoresFrom(files, sources)).toEqual(expected));
});

test("an index of 0 and 1 must be told which is spam, and where its files are", () => {
  const space = workspace({ ...FOLDERS, labels: "0 spam/00.eml\n1 normal/00.eml\n", lost: "spam a.eml\nham b.eml\n" });
  space.refuses("train labels", /labels:1.*--spam-label/);
  space.refuses("train lost", /lost: .*--dir/);
});

describe("predict", () => {
  const space = trainedWorkspace({
    ...FOLDERS,
    "two.mbox": mbox(MAILS.spam.slice(0, 2)),
    "gaps.txt": "one\n\n  \nfour\n",
  });
  const sources = (command, input?) => space.json(command, input).map(({ source }) => source);

  test("names each message's place", () => {
    expect(sources("predict gaps.txt two.mbox spam/01.eml")).toEqual([
      "gaps.txt:1",
      "gaps.txt:4",
      "two.mbox:1",
      "two.mbox:2",
      "spam/01.eml",
    ]);
    expect(sources("predict spam")).toEqual(Object.keys(FOLDERS).slice(0, 12));
  });

  test("takes standard input as one message, or a mailbox", () => {
    expect(sources("predict", "one\ntwo\n")).toEqual(["-"]);
    expect(sources("predict", ENVELOPE + MAILS.spam[0])).toEqual(["-"]);
    expect(sources("predict -", mbox(MAILS.spam.slice(0, 2)))).toEqual(["-:1", "-:2"]);
    expect(sources("predict --format lines", "one\ntwo\n")).toEqual(["-:1", "-:2"]);
  });

  test.each(["Subject: one\nSubject: two\n", "From now on\nwe meet\n", "URGENT: call\nNote: bye\n"])(
    "reads %j as lines",
    (content) => {
      space.write({ doubtful: content });
      expect(sources("predict doubtful")).toHaveLength(2);
    },
  );

  test("answers for a mailbox on a pipe before the pipe closes", async () => {
    const child = space.start("predict --json");
    child.stdin.write(mbox(MAILS.spam.slice(0, 3)));
    const { value } = await createInterface({ input: child.stdout })[Symbol.asyncIterator]().next();
    expect(JSON.parse(value).source).toBe("-:1");
    child.stdin.end();
    expect(await child.exited).toBe(0);
  });

  test("survives a symlink loop, and names an unreadable file", () => {
    space.write({
      "mixed/a.eml": MAILS.spam[0],
      "mixed/b.bin": Buffer.alloc(500),
      "mixed/c.gz": gzipSync(MAILS.spam[1]).subarray(0, 40),
    });
    symlinkSync(".", space.path("mixed/loop"));
    symlinkSync("gone", space.path("mixed/dangling"));
    const { out, err } = space.refuses("predict mixed", /mixed\/b.bin: it is a binary file/);
    expect(out.trim().split("\n")).toHaveLength(1);
    expect(err).toMatch(/c.gz: its gzip data is cut off.*dangling: no such file/s);
    expect(sources(["predict", "mixed/**/*.eml"])).toEqual(["mixed/a.eml"]);
  });

  test("keeps control characters off the terminal", () => {
    space.write({
      "odd/\x1b[31m\x9b.eml": mail("\x1b]0;x\x07 free", "\x1b[2J\u202e"),
      "odd/\x1bbad": Buffer.alloc(99),
    });
    for (const flag of ["--explain", "--json", "--csv"]) {
      const { out, err } = space.run(`predict odd ${flag}`);
      expect(out).toContain("[31m");
      expect(out + err).not.toMatch(/[^\P{Cc}\t\n]|\u202e/u);
    }
  });

  test.each([
    ["mail.pst", "!BDN\0\0", /Outlook data file.*readpst/],
    ["mail.msg", Buffer.from("d0cf11e0a1b11ae1", "hex"), /Outlook .msg.*\.eml/],
    ["sheet.xlsx", "PK\x03\x04", /spreadsheet.*CSV/],
    ["archive", "PK\x03\x04", /archive cannot be read.*unpack/],
  ])("names %s for what it is", (name, content, pattern) => {
    space.write({ [name]: content });
    space.refuses(`predict ${name} --format lines`, pattern);
  });
});

describe("a file of lines reads the same however it was saved", () => {
  const space = workspace();
  const wordsOf = (content, flags = "") => {
    space.write({ file: content });
    return space.ok(`preprocess file${flags}`);
  };
  const text = "Déjà vu for 5 €\n“naïve” café owner’s\nthird line\n";
  const expected = wordsOf(text).out;

  test.each([
    ["a byte-order mark", `\ufeff${text}`],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["CR", text.replaceAll("\n", "\r")],
    ["no last line end", text.trim()],
    ["decomposed accents", text.normalize("NFD")],
    ["gzip", gzipSync(text)],
    ["a stray byte", Buffer.concat([Buffer.from(text.slice(0, 7)), Buffer.of(0x92), Buffer.from(text.slice(7))])],
    ["two encodings", Buffer.concat([Buffer.from(text.slice(0, 16)), iconv.encode(text.slice(16), "windows-1252")])],
    ...["utf-16", "utf-16le", "utf-16be", "utf-32", "windows-1252"].map((name) => [name, iconv.encode(text, name)]),
  ])("%s", (_, content) => expect(wordsOf(content).out).toBe(expected));

  test("a guessed code page is never silent, and --encoding overrides it", () => {
    expect(wordsOf(iconv.encode(text, "windows-1252")).err).toMatch(/read as windows-1252.*--encoding/);
    expect(wordsOf(iconv.encode("Grüße\n", "cp850"), " --encoding cp850")).toMatchObject({ out: "grüße\n", err: "" });
    space.refuses("preprocess file --encoding klingon", /no known encoding/);
  });

  test("stray mojibake in English text does not make it Japanese", () => {
    const stray = Buffer.from(
      "I can\x89\xdb\xf7t come to the party tonight, it costs \xe5\xa35 and I am broke\n".repeat(30),
      "latin1",
    );
    expect(wordsOf(stray).err).toMatch(/read as windows-1252/);
  });
});
