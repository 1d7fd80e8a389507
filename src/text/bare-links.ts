// A link with no scheme, told from a file's name and from a full stop with no space after it.
import { remembered } from "../message/remembered";

const set = (words: string): Set<string> => new Set(words.split(/\s+/));

/** Endings that are seldom anything else. */
const PLAIN =
  set(`com net org edu gov info biz xyz icu cfd sbs cyou vip pw tk ml ga cf gq ru cn uk fr nl br ph jp kr tw hk
  vn th au nz za ng ke pk ua kz cz sk hu gr bg dk fi ch eu io tv ly gl gy gd mx tr ir sg ws`);
/** Endings that are also words, of English or a neighbour. Such a name needs another sign of being one. */
const WORDS = set(`top shop online site website store club live life link click win bet app page world today space fun
  work buzz help pro tech cloud digital support services loan games casino asia one lol
  co me to in it us be at is am no so my de es se ca id ro pt il ie ae sa la im cc ai pl`);
const FILES = set("zip mov sh py md rs ps so pm cc ai pl ml ac am in mk la mo tf st sc cr");
const SECOND_LEVEL = /^(?:com?|net|org|gov|gob|edu|ac|ne|or)$/i;
const TECHNOLOGIES = /^(?:asp|vb|ado|c|f|socket|system|java|command)$/i;

const LABEL = /[a-z\d-]/i;
const PATH = /(?::\d{2,5})?(?:\/|\?(?=\w{1,30}=))[^\s<>"\u3000-\u9fff]*/y;
const MAX_HOST_LENGTH = 253;

/** The list of all endings is loaded only for a rare one. */
const isEnding = remembered((ending) => {
  if (PLAIN.has(ending) || WORDS.has(ending)) return true;
  const { parse }: typeof import("tldts-icann") = require("tldts-icann");
  return parse(`example.${ending}`).isIcann === true;
});

function isHost(labels: string[], spelled: string, hasPath: boolean): boolean {
  const ending = spelled.toLowerCase();
  const name = labels[labels.length - 1];
  // A capital after a small letter starts the next sentence.
  const isLower = spelled === ending;
  if (!isLower && spelled !== spelled.toUpperCase()) return /^Com$/.test(spelled);
  if (hasPath) return /[a-z]/i.test(name) || name.length > 2 ? isEnding(ending) : false;
  if (name.length < 2 || TECHNOLOGIES.test(name)) return false;
  if (labels.length > 1 && SECOND_LEVEL.test(name) && ending.length === 2) return true;
  if (PLAIN.has(ending) && !FILES.has(ending)) return /[a-z]/i.test(name) || ending === "com";
  const isCoined = /[a-z]{2}-[a-z\d]{2}|[a-z]{2}\d|\d[a-z]{3}/i.test(name);
  return (
    isLower && isCoined && WORDS.has(ending) && !FILES.has(ending) && !/^(?:to|it|is|no|my|at|us|be|am)$/.test(ending)
  );
}

/**
 * The link whose ending, such as ".org", lies from `dot` to `after`, if it is one. It starts no earlier than `from`.
 */
export function bareLink(
  text: string,
  from: number,
  dot: number,
  after: number,
): [start: number, end: number] | undefined {
  const spelled = text.slice(dot + 1, after);
  PATH.lastIndex = after;
  const hasPath =
    (text[after] === "/" || text[after] === ":" || text[after] === "?") &&
    /^[^\s/]{0,6}[/?][\w#~@%?]/.test(text.slice(after, after + 8));
  const ending = spelled.toLowerCase();
  if (!hasPath && ending.length > 2 && !PLAIN.has(ending) && !WORDS.has(ending)) return undefined;
  let start = dot;
  const least = Math.max(from, dot - MAX_HOST_LENGTH);
  while (start > least && (LABEL.test(text[start - 1]) || (text[start - 1] === "." && text[start] !== "."))) start--;
  while (start < dot && (text[start] === "." || text[start] === "-")) start++;
  const before = text.slice(Math.max(0, start - 2), start);
  // It is the end of a path, of a longer name, or of a word with accents.
  if (start === dot || /[\\_@À-ɏ]$|\w\/$/.test(before)) return undefined;
  if (!isHost(text.slice(start, dot).split("."), spelled, hasPath)) return undefined;
  return [start, PATH.test(text) ? PATH.lastIndex : after];
}
