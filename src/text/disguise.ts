import { noteDisguise } from "../message/message";

function letterMap(from: string, to: string): Map<string, string> {
  return new Map([...from].map((letter, at) => [letter, to[at]]));
}

const SMALL_CAPITALS = letterMap("ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘꞯǫʀꜱᴛᴜᴠᴡʏᴢ", "abcdefghijklmnopqqrstuvwyz");
const CYRILLIC_TWINS = "аеорсухАВЕКМНОРСТХ";
const LATIN_TWINS = "aeopcyxABEKMHOPCTX";
const TO_CYRILLIC = letterMap(`${LATIN_TWINS}k`, `${CYRILLIC_TWINS}к`);
const TO_LATIN = letterMap(
  `${CYRILLIC_TWINS}іјѕԁһӏԛԝѵкмнтвІЈЅУονικρυαΑΒΕΖΗΙΚΜΝΟΡΤΥΧ`,
  `${LATIN_TWINS}ijsdhlqwvkmhtbIJSYovikpuaABEZHIKMNOPTYX`,
);

const INVISIBLES = /\p{Default_Ignorable_Code_Point}+/gu;
const ALPHABETIC = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}]/u;
const STYLED_LETTER = /[Ａ-Ｚａ-ｚⒶ-ⓩ\u{1d400}-\u{1d7cb}\u{1f130}-\u{1f149}]/u;
const BOXED_LETTERS = /[\u{1f150}-\u{1f169}\u{1f170}-\u{1f189}]{2,}/gu;
const WORD = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{sc=Inherited}]+/gu;
const ACCENT = /\p{sc=Inherited}/gu;
/** Tone marks on dotted or hooked vowels are spelling in Yoruba, Lithuanian and Navajo; so is stress in Russian. */
const REAL_ACCENT = /[ẹọịụąęįǫųėūɛɔаеиоуыэюя][\u0300\u0301\u0303\u0304](?!\p{M})/giu;

const translate = (word: string, map: Map<string, string>): string =>
  Array.from(word, (letter) => map.get(letter) ?? letter).join("");

function dropInvisibles(text: string, disguises: string[]): string {
  return text.replace(INVISIBLES, (run: string, at: number) => {
    const before = text[at - 1] ?? "";
    const after = text[at + run.length] ?? "";
    if (ALPHABETIC.test(before) && ALPHABETIC.test(after)) noteDisguise(disguises, "invisible characters");
    return "";
  });
}

function unstack(word: string, disguises: string[]): string {
  const loose = word.replace(REAL_ACCENT, "");
  const count = loose.match(ACCENT)?.length ?? 0;
  const isStacked = count > 1 || /[À-ɏḀ-ỿ]\p{sc=Inherited}|[\u0332-\u0338]/u.test(loose);
  if (!isStacked || !ALPHABETIC.test(word)) return word;
  noteDisguise(disguises, "stacked accents");
  return word.normalize("NFD").replace(ACCENT, "");
}

function fromSmallCapitals(word: string, disguises: string[]): string {
  // ǫ stands in for Q, but alone it is a letter of real alphabets.
  if (!/[ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘꞯʀꜱᴛᴜᴠᴡʏᴢ]/.test(word)) return word;
  noteDisguise(disguises, "styled letters");
  return translate(word, SMALL_CAPITALS);
}

function toOneScript(word: string, disguises: string[]): string {
  if (!/[a-z]/i.test(word) || !/[Ͱ-ԯ]/.test(word)) return word;
  const asLatin = translate(word, TO_LATIN);
  const asCyrillic = translate(word, TO_CYRILLIC);
  const canBeLatin = !/[Ͱ-ԯ]/.test(asLatin);
  const canBeCyrillic = !/[a-zͰ-Ͽ]/i.test(asCyrillic);
  if (!canBeLatin && !canBeCyrillic) return word;
  noteDisguise(disguises, "look-alike letters");
  // Only these Cyrillic letters have no Latin twin in the same case, so they tell a Russian word.
  return canBeCyrillic && (!canBeLatin || /[кмнтв]/.test(word)) ? asCyrillic : asLatin;
}

function unbox(run: string, disguises: string[]): string {
  noteDisguise(disguises, "styled letters");
  return Array.from(run, (letter) => String.fromCharCode(65 + (((letter.codePointAt(0) ?? 0) - 0x1f150) % 32))).join(
    "",
  );
}

/** Normalizes text to NFKC and spells disguised words plainly. Each kind of disguise found is added to `disguises`. */
export function undisguise(text: string, disguises: string[]): string {
  if (!/[^\0-\x7f]/.test(text)) return text;
  // Western text has only one trick to offer, and these expressions take long to compile.
  if (!/[^\0-\xac\xae-\u017f\u2010-\u2027€™]/.test(text)) return separateSigns(text).normalize("NFKC");
  if (STYLED_LETTER.test(text)) noteDisguise(disguises, "styled letters");
  const plain = separateSigns(dropInvisibles(text, disguises))
    // Putting a long run of marks in order takes quadratic time.
    .replace(/(\p{M}{8})\p{M}+/gu, "$1")
    .replace(BOXED_LETTERS, (run) => unbox(run, disguises))
    .normalize("NFKC");
  return plain.replace(WORD, (word) => {
    if (!/[^\0-\u017f]/.test(word)) return word;
    return toOneScript(fromSmallCapitals(unstack(word, disguises), disguises), disguises);
  });
}

/** NFKC would glue "TM" to the word before it, and turn an accent used as an apostrophe into a loose mark. */
function separateSigns(text: string): string {
  return text.replace(/[™´¨¯¸]/g, (sign) => (sign === "´" ? "'" : " "));
}
