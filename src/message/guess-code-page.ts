const SAMPLE_BYTES = 2048;
const CONTEXT_BYTES = 16;
export const WESTERN = "windows-1252";

const RUSSIAN = "оеаинтсрвлкмдпуяыьгзбчйі";
const CHINESE =
  "的一是不了在人有我他中大上到要可以会會们們来來这這个個为為你您好天时時公司发發电電说說和就出也能对對请請信息票年月日生下子用行地后後得家多如本新业業务務联聯系网網开開明，。！：、？";
const JAPANESE = "のいにてはをたとしでなかがすまるれらっうこんもりくだあおきさせーン日、。";
const KOREAN = "이다는의에하고을가지기서로한니리은사도수시를어자아대요해인나정세안일내보";

/** Encodings of other scripts, with the commonest characters of the languages written in them. */
const OTHER_SCRIPTS: [encoding: string, common: string][] = [
  ["windows-1251", RUSSIAN],
  ["koi8-r", RUSSIAN],
  ["ibm866", RUSSIAN],
  ["gb18030", CHINESE],
  ["big5", CHINESE],
  ["shift_jis", JAPANESE],
  ["euc-jp", JAPANESE],
  ["euc-kr", KOREAN],
  ["windows-1253", "αοετινσρκπημυλςάέίόή"],
  ["windows-1255", "יוהלארתמבשנםדעכח"],
  ["windows-1256", "اليمونرتبةعدهفسكق"],
  ["windows-874", "านรอก่เงม้ยัวีลดทิต"],
];

/** Latin code pages, with the accented letters of each language written in them. */
const LATIN_SCRIPTS: [encoding: string, alphabet: string][] = [
  [WESTERN, "éèêàâçîïôûùëœ"],
  [WESTERN, "áéíóúñüãõçâêôàòì"],
  [WESTERN, "äöüßåæøé"],
  [WESTERN, "áéíóúýþðæö"],
  ["windows-1254", "çğıöşüâİ"],
  ...["windows-1250", "iso-8859-2"].flatMap((encoding) =>
    ["ąćęłńóśźż", "áčďéěíňóřšťúůýžľô", "áéíóöőúüű", "ăâîşţ", "čćđšž"].map((alphabet): [string, string] => [
      encoding,
      alphabet,
    ]),
  ),
  ["windows-1257", "ąčęėįšųūžāēģīķļņ"],
  ["macintosh", "éèêàâçîïôûùäöüßåæøáíóúñ"],
];

/** The stretches around bytes above 127, since the rest says nothing of the code page. */
function tellingSample(bytes: Buffer): string {
  let sample = "";
  const text = bytes.toString("latin1");
  const stretches = /[\x80-\xff](?:[\0-\x7f]{0,16}[\x80-\xff]){0,500}/g;
  for (let match = stretches.exec(text); match && sample.length < SAMPLE_BYTES; match = stretches.exec(text)) {
    sample += `${text.slice(Math.max(0, match.index - CONTEXT_BYTES / 2), stretches.lastIndex + CONTEXT_BYTES / 2)}\n`;
  }
  // A run of one repeated byte is a ruled line or padding.
  return sample.replace(/([\x80-\xff])\1{2,}/g, " ");
}

const foreignPart = (text: string): string => text.replace(/[\0-\x7f]+/g, "");

/** Latin text has an accented letter here and there; other scripts come in runs of bytes above 127. */
function isLatinSample(sample: string): boolean {
  const high = foreignPart(sample).length;
  const runs = sample.match(/[\x80-\xff]+/g)?.length ?? 0;
  const besideLetters = sample.match(/[a-z]{2}[\x80-\xff]|[\x80-\xff][a-z]{2}/gi)?.length ?? 0;
  return high < 4 || high < 1.5 * runs || (high < 4 * runs && (besideLetters * 2 > runs || high * 4 < sample.length));
}

export const isMostlyLatin = (bytes: Buffer): boolean => isLatinSample(tellingSample(bytes));

/** The share of the decoded characters that are among `expected`, less for each that could not be decoded. */
function fit(decoded: string, expected: string): number {
  let hits = 0;
  for (const character of decoded) hits += expected.includes(character) ? 1 : character === "\ufffd" ? -1 : 0;
  return hits / Math.max(1, decoded.length);
}

function bestFit(
  candidates: [string, string][],
  score: (encoding: string, expected: string) => number,
  least: number,
): string {
  let best = { encoding: WESTERN, score: least };
  for (const [encoding, expected] of candidates) {
    const found = score(encoding, expected);
    if (found > best.score) best = { encoding, score: found };
  }
  return best.encoding;
}

/** The likeliest legacy encoding of bytes that are not UTF-8: the one in which they look most like a language. */
export function guessCodePage(bytes: Buffer): string {
  const sample = tellingSample(bytes);
  const decode = (encoding: string, text: string): string =>
    foreignPart(new TextDecoder(encoding).decode(Buffer.from(text, "latin1")));
  if (!isLatinSample(sample)) {
    // The listed characters make up most of a text in an alphabet, but under half of one in Chinese.
    const score = (encoding: string, common: string): number =>
      fit(decode(encoding, sample), common) / (common.length > 30 ? 0.45 : 0.9);
    return bestFit(OTHER_SCRIPTS, score, 0.3);
  }
  // Curly quotes, dashes and currency signs are the same in all the Windows pages, and only letters in words tell.
  const letters =
    sample
      .match(/(?<=[a-z])[\x80-\xff]+(?=[a-z ,.])|(?<= )[\x80-\xff](?=[a-z]{2})/g)
      ?.join("")
      .replace(/[\x85\x91-\x94\xa0\xa3]/g, "") ?? "";
  if (letters.length < 3) return WESTERN;
  return bestFit(LATIN_SCRIPTS, (encoding, alphabet) => fit(decode(encoding, letters).toLowerCase(), alphabet), 0.6);
}
