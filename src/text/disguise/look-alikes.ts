import { noteDisguise } from "../../message/message";
import { remembered } from "../../message/remembered";

function letterMap(from: string, to: string): Map<string, string> {
  return new Map([...from].map((letter, at) => [letter, to[at]]));
}

const SMALL_CAPITALS = letterMap("ᴀʙᴄᴅᴇꜰғɢʜɪᴊᴋʟᴍɴᴏᴘꞯǫʀꜱᴛᴜᴠᴡʏᴢ", "abcdeffghijklmnopqqrstuvwyz");
const CYRILLIC_TWINS = "аеорсухАВЕКМНОРСТХ";
const LATIN_TWINS = "aeopcyxABEKMHOPCTX";
const TO_CYRILLIC = letterMap(`${LATIN_TWINS}k`, `${CYRILLIC_TWINS}к`);
const TO_LATIN = letterMap(
  `${CYRILLIC_TWINS}іјѕԁһӏԛԝѵкмнтвІЈЅУονικρυαΑΒΕΖΗΙΚΜΝΟΡΤΥΧ`,
  `${LATIN_TWINS}ijsdhlqwvkmhtbIJSYovikpuaABEZHIKMNOPTYX`,
);

const scripts = (names: string): string => names.replace(/\w+ ?/g, (name) => `\\p{sc=${name.trim()}}`);

/** The alphabets from which look-alikes are taken. */
const ALPHABETS = scripts("Latn Cyrl Grek Armn Geor Cher Copt Lisu Cans Tfng Runr Dsrt Osge Ital Cari Lyci Zinh");
/** Hebrew, Arabic and the scripts of South Asia join foreign names to their own words, so only a lone letter counts. */
const INTRUDER = "(?<=[a-zA-Z])[\\u05d0-\\u109f\\u1200-\\u137f](?=[a-zA-Z])";

export const WORD = new RegExp(`(?:[${ALPHABETS}]|${INTRUDER})+`, "gu");

/** Not Latin, or one of the Latin letters that only phonetics uses. */
const FOREIGN = /[ƄƅƍƦƽɑɡɯ\u0370-\u1dbf\u1f00-\u{1ffff}]/gu;
const IN_GREEK_OR_CYRILLIC = /[Ͱ-ԯ]/;
/** Letters that real Russian, Greek and their neighbours do not use, or not beside one another. */
const RARE = /[ӏԁԛԝѵѕһ\u13a0-\u167f\u2c80-\u2cff\ua4d0-\ua4ff\uab70-\uabbf]/;

/** The package's own function would first build a pattern of all its six thousand letters. */
const loadUnicodes = (): Record<string, string | undefined> => require("unhomoglyph/data.json");
const loadLooser = (): typeof import("confusables") => require("confusables");

const asciiOr = (twin: string | undefined, letter: string): string => (twin && /^[a-z]$/i.test(twin) ? twin : letter);

/** By Unicode's table of confusables (UTS 39), in which a capital I counts as a small L. */
const twinOf = remembered((letter) => {
  const twin = TO_LATIN.get(letter) ?? asciiOr(loadUnicodes()[letter], letter);
  return twin === "l" && letter !== letter.toLowerCase() ? "I" : twin;
});

/** A looser likeness, such as fancy-text sites use. Real Cyrillic and Greek letters would all have one. */
const cousinOf = (letter: string): string =>
  IN_GREEK_OR_CYRILLIC.test(letter) ? letter : asciiOr(loadLooser().confusablesMap.get(letter), letter);

const translate = (word: string, map: Map<string, string>): string =>
  Array.from(word, (letter) => map.get(letter) ?? letter).join("");

const isLatin = (word: string): boolean => word.search(FOREIGN) < 0;

export function fromSmallCapitals(word: string, disguises: string[]): string {
  // ǫ and ғ stand in for Q and F, but alone they are letters of real alphabets.
  if (!/[ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘꞯʀꜱᴛᴜᴠᴡʏᴢ]/.test(word)) return word;
  noteDisguise(disguises, "styled letters");
  return translate(word, SMALL_CAPITALS);
}

function betweenLatinAndCyrillic(word: string): string | undefined {
  const asLatin = translate(word, TO_LATIN);
  const asCyrillic = translate(word, TO_CYRILLIC);
  const canBeLatin = isLatin(asLatin);
  const canBeCyrillic = !/[^Ѐ-ԯ\p{M}]/u.test(asCyrillic);
  // Only these Cyrillic letters have no Latin twin in the same case, so they tell a Russian word.
  if (canBeCyrillic && (!canBeLatin || /[кмнтв]/.test(word))) return asCyrillic;
  return canBeLatin ? asLatin : undefined;
}

function fromAnyScript(word: string): string | undefined {
  // A symbol such as σx, or a foreign name with a Russian, Greek or Armenian ending.
  if (word.length < 3 || /^[a-z]+[ά-ώа-яա-ևა-ჿ]{2,}$|[ёбджзилфцчшщъыэюяβδζθλμξπφψωΔΩΣ]/i.test(word)) return undefined;
  const plain = word.replace(FOREIGN, twinOf).replace(FOREIGN, cousinOf);
  return isLatin(plain) ? plain : undefined;
}

/** Writes a word that mixes Latin letters with look-alikes in one script. */
export function toOneScript(word: string, disguises: string[]): string {
  if (!/[a-z]/i.test(word) || isLatin(word)) return word;
  const plain = betweenLatinAndCyrillic(word) ?? fromAnyScript(word);
  if (plain !== undefined) noteDisguise(disguises, "look-alike letters");
  return plain ?? word;
}

/**
 * A word made only of look-alikes may be real, as "Вера" is. It is a disguise if no word of the text is really foreign,
 * and there is another sign of one.
 */
export function withoutWholeLookAlikes(text: string, disguises: string[]): string {
  const isSuspect = RARE.test(text) || disguises.includes("look-alike letters");
  if (!isSuspect || /[бвгджзийклмнптфцчшщыьэюяБГДЖЗИЛПФЦЧШЫЭЮЯβγδεηθλμπςστφωάέήίόύ]/.test(text)) return text;
  let isReal = false;
  const plain = text.replace(WORD, (word) => {
    if (isReal || isLatin(word)) return word;
    const twins = word.replace(FOREIGN, twinOf);
    // Fancy-text sites mix such letters with Latin ones, which real Cherokee or Cree never does.
    const latin =
      disguises.includes("look-alike letters") && RARE.test(word) ? twins.replace(FOREIGN, cousinOf) : twins;
    isReal = !isLatin(latin);
    return latin;
  });
  if (isReal || plain === text) return text;
  noteDisguise(disguises, "look-alike letters");
  return plain;
}
