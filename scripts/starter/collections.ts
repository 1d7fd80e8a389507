// The messages that the starter is made from. corpora/README.md says where each collection is published.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { globSync } from "fast-glob";
import { Extractor } from "../../src/features/extractor";
import { fingerprint } from "../../src/features/hash";
import { textIdentity } from "../../src/features/identity";
import type { Rows } from "../../src/features/rows";
import { Place } from "../../src/features/settings";
import { isFreeMail } from "../../src/features/signs/domains";
import { addressIn } from "../../src/features/signs/facts";
import { fieldValue } from "../../src/message/header-block";
import { emptyMessage, type Message, wholeText } from "../../src/message/message";
import { resolveSettings } from "../../src/model/settings";
import { packageFile } from "../../src/package-files";
import type { ReadOptions, Source } from "../../src/sources/entry";
import { visitMessages } from "../../src/sources/visit";
import { corpusFiles } from "../spamassassin";

export const SETTINGS = resolveSettings();
/** Each sender's mail is in one of this many parts. */
export const PARTS = 4;

export interface Sample {
  collection: string;
  /** Such as `de`. Where the collection does not say, the script tells, and Latin letters pass for the collection's usual. */
  language: string;
  isSpam: boolean;
  rows: Rows;
  /** The buckets of its words that are one character of a script without spaces. */
  syllables: Set<number>;
  identity: number;
  /** A hash of who sent it, or of the text where that is not known. */
  sender: number;
  part: number;
}

interface Collection {
  name: string;
  sources: Source[];
  options?: ReadOptions;
  /** Redaction broke its headers. */
  isTextOnly?: boolean;
  /** By default, English. */
  language?: string;
}

const sides = (spam: string | undefined, normal?: string): Source[] => [
  ...(spam ? [{ path: spam, side: "spam" } as const] : []),
  ...(normal ? [{ path: normal, side: "normal" } as const] : []),
];

const written = (name: string): string => packageFile("corpora", "written", name);

function collectionsIn(data: string, unpacked: string): Collection[] {
  const own = (name: string, file: string): Collection => ({
    name,
    sources: sides(
      ...(["spam", "normal"].map((side) => packageFile("corpora", "samples", `${file}-${side}.txt`)) as [
        string,
        string,
      ]),
    ),
    options: { format: "lines" },
  });
  const table = (name: string, path: string, options?: ReadOptions): Collection => ({
    name,
    sources: [{ path: join(data, path), side: "labelled" }],
    options,
  });
  const folder = (name: string): Collection => ({ name, sources: sides(undefined, join(unpacked, name, "normal")) });
  return [
    { name: "inbox", sources: sides(join(unpacked, "inbox/spam"), join(unpacked, "inbox/normal")) },
    { name: "spam-archive", sources: sides(join(unpacked, "spam-archive/spam")), isTextOnly: true },
    ...["newsletters", "parcels", "bounces"].map(folder),
    { name: "enron1", sources: sides(join(unpacked, "enron1/spam"), join(unpacked, "enron1/ham")) },
    {
      name: "spamassassin",
      sources: corpusFiles().map(({ path, isSpam }) => ({ path, side: isSpam ? "spam" : "normal" })),
    },
    { ...table("texts", "recent/texts.tsv"), language: "en+fil" },
    table("sms", "sms/SMSSpamCollection"),
    table("youtube", "youtube/*.csv"),
    {
      ...table("turkish-sms", "turkish-sms/*.csv", { textColumn: "Message", labelColumn: "Group", spamLabel: "1" }),
      language: "tr",
    },
    own("model-written", "mail"),
    own("model-written", "everyday"),
    { name: "model-written", sources: sides(written("spam.mbox"), written("normal.mbox")) },
  ];
}

function senderOf(message: Message): number {
  const address = addressIn(fieldValue(message.headers, "from"));
  if (!address) return textIdentity(message);
  return fingerprint(isFreeMail(address.domain) ? `${address.local}@${address.domain}` : address.domain);
}

const SCRIPTS = { ja: /[\u3040-\u30ff]/g, ko: /[\uac00-\ud7af]/g, zh: /[\u4e00-\u9fff]/g, ru: /[\u0400-\u04ff]/g };

function languageByScript(message: Message): string | undefined {
  const start = wholeText(message).slice(0, 1000);
  return Object.entries(SCRIPTS).find(([, letters]) => (start.match(letters)?.length ?? 0) > start.length / 10)?.[0];
}

export const bucketsIn = ({ buckets, starts }: Rows, group: number): Uint32Array =>
  buckets.subarray(starts[group], starts[group + 1]);

const extractor = new Extractor(SETTINGS);

export function sampleOf(message: Message, collection: string, isSpam: boolean, language: string): Sample {
  const sender = senderOf(message);
  const rows = extractor.only(message).take();
  const letters = wholeText(message).match(
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}]/gu,
  );
  const syllables = new Set(letters && bucketsIn(extractor.only(textMessage(letters.join(""))), Place.words));
  return {
    collection,
    language,
    isSpam,
    rows,
    syllables,
    identity: textIdentity(message),
    sender,
    part: sender % PARTS,
  };
}

export const textMessage = (text: string): Message => ({ ...emptyMessage(), text, rawText: text });

const cellsIn = (path: string): string[][] =>
  readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));

/** The two tables that name each text's language. */
function readTranslated(data: string): Sample[] {
  return [
    ...cellsIn(join(data, "recent/account-mail.tsv")).map(([locale, text]) =>
      sampleOf(textMessage(text), "account-mail", false, locale.split("-")[0]),
    ),
    ...cellsIn(written("texts.tsv")).map(([label, language, text]) =>
      sampleOf(textMessage(text), "model-written", label === "spam", language),
    ),
  ];
}

/** `data` is the folder that holds the public collections. */
export async function readSamples(data: string): Promise<Sample[]> {
  const unpacked = mkdtempSync(join(tmpdir(), "spamml-"));
  const samples = readTranslated(data);
  try {
    for (const archive of ["recent/mail.tar.xz", "enron1.tar.gz"])
      execFileSync("tar", ["-C", unpacked, "-xf", join(data, archive)]);
    for (const { name, sources, options = {}, isTextOnly, language = "en" } of collectionsIn(data, unpacked)) {
      await visitMessages(sources, { options, notify: () => {} }, (whole, { isSpam = false }) => {
        const message = isTextOnly ? { ...whole, headers: [] } : whole;
        const isList = name === "spamassassin" && !isSpam && fieldValue(message.headers, "list-id") !== "";
        const stated = name === "model-written" && fieldValue(message.headers, "content-language");
        samples.push(
          sampleOf(message, isList ? "mailing-lists" : name, isSpam, stated || languageByScript(message) || language),
        );
      });
    }
  } finally {
    rmSync(unpacked, { recursive: true });
  }
  return samples;
}

const FORTUNES = { de: "de/*", es: "es/*", it: "it/*", pl: "pl/*", pt: "brasil", ru: "ru/*", zh: "chinese" };
const PROSE_A_LANGUAGE = 400;

/** Sayings and short prose from Debian's `fortunes-*` packages, where they are installed. They are only tested on. */
export function readProse(): Sample[] {
  return Object.entries(FORTUNES).flatMap(([language, pattern]) =>
    globSync(pattern, { cwd: "/usr/share/games/fortunes", absolute: true, ignore: ["**/*.{dat,u8}"] })
      .flatMap((path) => stripVTControlCharacters(readFileSync(path, "utf8")).split("\n%\n"))
      .filter(({ length }) => length > 30)
      .sort((a, b) => fingerprint(a) - fingerprint(b))
      .slice(0, PROSE_A_LANGUAGE)
      .map((text) => sampleOf(textMessage(text), "prose", false, language)),
  );
}
