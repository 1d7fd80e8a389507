const CONSONANT = /[бвгджзклмнпрстфхцчшщ]/;
const STANDS_FOR: Record<string, string> = { 0: "о", 1: "и", 3: "з", 4: "ч", 6: "б", 8: "в", "@": "а", $: "с" };
/** Between consonants, these are vowels, as they are in Latin words. */
const AS_VOWEL: Record<string, string> = { 3: "е", 4: "а" };

export const CYRILLIC_LEET = /^(?=(?:[\d@$]*[а-яёіїє]){3})[а-яёіїє013468@$]{4,20}$/i;
/** Amounts, sizes and addresses: 3дня, 10шт, 3х4м, дом4кв6, А001МР. */
const CODE = /[1-9]\d|\d[1-9]|\dх\d|\d(?:кв|корп|стр|шт)|[1-9]$|^(?:д|к|кв|дом|ул|по|до|на|от)\d/;
/** A word may start with a digit only where no counted thing would. */
const SOUND_START =
  /^(?:[^1-9]|3(?:а(?!прел|вгуст|[кд]т)|вон|дес|драв)|6(?:е[сзр]|он|ыс|ан|ит|ол|уд|ес)|4(?:ел|ер|то|ит))/;

/** The Russian word that this run of letters and digits spells, or else the run itself. */
export function fromCyrillicLeet(run: string): string {
  const word = run.toLowerCase();
  if (CODE.test(word) || !SOUND_START.test(word) || /^0\d/.test(word)) return run;
  const plain = word.replace(/[\d@$]/g, (sign, at) => {
    const isEnclosed = CONSONANT.test(word[at - 1] ?? "") && CONSONANT.test(word[at + 1] ?? "");
    return (isEnclosed && AS_VOWEL[sign]) || STANDS_FOR[sign];
  });
  if (/[^аеёиоуыэюяіїє]{5}/.test(plain) || !/[аеёиоуыэюяіїє]/.test(plain)) return run;
  const spelled = run === run.toUpperCase() ? plain.toUpperCase() : plain;
  return run.replace(/[\d@$]/g, (_, at) => spelled[at]);
}
