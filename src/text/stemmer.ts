export type Stem = (word: string) => string;

interface NaturalStemmer {
  stem(word: string): string;
}

type Step = "step1a" | "step1b" | "step1c" | "step2" | "step3" | "step4" | "step5a" | "step5b";

/**
 * The endings that each step of Porter's algorithm acts on. natural tries every rule on every word, at the cost of
 * dozens of regular expressions; skipping the steps that cannot apply gives the same stems many times faster.
 */
const STEP_ENDINGS: [Step, RegExp][] = [
  ["step1a", /s$/],
  ["step1b", /(?:ed|ing)$/],
  ["step1c", /y$/],
  [
    "step2",
    /(?:tional|[ea]nci|izer|bli|alli|entli|eli|ousli|ation|ator|alism|(?:ive|ful|ous)ness|(?:al|iv|bil)iti|logi)$/,
  ],
  ["step3", /(?:icate|ative|alize|iciti|ical|ful|ness)$/],
  ["step4", /(?:al|[ae]nce|er|ic|[ai]ble|[ae]nt|ou|ism|ate|iti|ous|ive|ize|[st]ion)$/],
  ["step5a", /e$/],
  ["step5b", /ll$/],
];

function english(): Stem {
  const porter: Record<Step, Stem> = require("natural/lib/natural/stemmers/porter_stemmer.js");
  return (word) => {
    if (word.length < 3 || /[^a-z]/.test(word)) return word;
    let stem = word;
    for (const [step, ending] of STEP_ENDINGS) if (ending.test(stem)) stem = porter[step](stem);
    return stem;
  };
}

/** Words of another script are left alone, and so is one that the stemmer would reduce to nothing. */
function inScript(script: RegExp, stemmer: NaturalStemmer): Stem {
  return (word) => (script.test(word) && stemmer.stem(word)) || word;
}

const LATIN = /^[a-zß-ž]+$/;
const CYRILLIC = /^[а-ӿ]+$/;

const STEMMERS = {
  english,
  dutch: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_nl.js")),
  french: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_fr.js")),
  german: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_de.js")),
  italian: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_it.js")),
  norwegian: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_no.js")),
  portuguese: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_pt.js")),
  russian: () => inScript(CYRILLIC, require("natural/lib/natural/stemmers/porter_stemmer_ru.js")),
  spanish: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_es.js")),
  swedish: () => inScript(LATIN, require("natural/lib/natural/stemmers/porter_stemmer_sv.js")),
  ukrainian: () => inScript(CYRILLIC, require("natural/lib/natural/stemmers/porter_stemmer_uk.js")),
  none: (): Stem => (word) => word,
};

export type Language = keyof typeof STEMMERS;

export const LANGUAGES = Object.keys(STEMMERS) as Language[];

export function loadStemmer(language: Language): Stem {
  return STEMMERS[language]();
}
