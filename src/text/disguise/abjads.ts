// Arabic and Hebrew can be written with or without their vowels, and Arabic stretched, and still be the same words.

/** The stretching stroke; Arabic vowels and reading signs; Hebrew points and accents. */
const OPTIONAL =
  /[\u0640\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06dc\u06df-\u06e8\u06ea-\u06ed\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7]+/g;

const word = (pattern: string): string => `(?<![ء-ۿ])(?:${pattern})(?![ء-ۿ])`;
/** Matches either form of yeh and kaf. */
const either = (pattern: string): RegExp => new RegExp(pattern.replaceAll("ی", "[یي]").replaceAll("ک", "[کك]"), "g");
const PERSIAN = `[پچژگ۰-۹ےٹںھ]|${word("از|را|در|با|تا|برای|است|هست|که|این|آن|شما|یک|رو|روی|خود|شد|شده|کد|امروز|رایگان|جایزه|برنده|خرید|فروش|می|های|ها")}|(?:کن|شد|دار|شو|باش|کرد|ده|یر)ی[دم](?![ء-ۿ])`;
const ARABIC = `[ةإ]|${word("فی|على|إلى|الى|عن|مع|هذا|هذه|لقد|قد|لا|لک|أ[ء-ۿ]+|[وب]?ال[ء-ۿ]{3,20}|لل[ء-ۿ]{2,20}")}`;

const count = (text: string, cues: string): number => text.match(either(cues))?.length ?? 0;

/**
 * Keyboards mix up the Arabic and the Persian forms of yeh and kaf. A text gets those of its own language, so that
 * what is rightly spelled stays as it is.
 */
function withOwnForms(text: string): string {
  if (!/[يىكیک]/.test(text)) return text;
  const lead = count(text, PERSIAN) - count(text, ARABIC);
  if (lead < 0) return text.replaceAll("ی", "ي").replaceAll("ک", "ك");
  return lead > 0 || /[یک]/.test(text) ? text.replace(/[يى]/g, "ی").replaceAll("ك", "ک") : text;
}

export const withPlainAbjads = (text: string): string => withOwnForms(text.replace(OPTIONAL, ""));
