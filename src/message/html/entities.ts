/** All that can be part of an entity, and the one character after it that can make a difference. */
const CANDIDATE = /&[#\w]+[;=]?/g;
/** A URL's parameter is never an entity. */
const CANDIDATE_IN_ATTRIBUTE = /&(?![a-zA-Z\d]+=)[#\w]+[;=]?/g;
const MAX_REMEMBERED = 4096;
const MAX_REMEMBERED_LENGTH = 12;

/** Most mail has no others, and so need not wait for the library's table of two thousand. */
const COMMONEST = Object.entries({ "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&nbsp;": "\xa0" });

const loadEntities = (): typeof import("entities/decode") => require("entities/decode");

function remembering(candidates: RegExp, decode: (candidate: string) => string): (text: string) => string {
  const known = new Map(COMMONEST);
  const decodeOne = (candidate: string): string => {
    let decoded = known.get(candidate);
    if (decoded !== undefined) return decoded;
    decoded = decode(candidate);
    if (known.size < MAX_REMEMBERED && candidate.length <= MAX_REMEMBERED_LENGTH) known.set(candidate, decoded);
    return decoded;
  };
  return (text) => (text.includes("&") ? text.replace(candidates, decodeOne) : text);
}

export const decodeInText = remembering(CANDIDATE, (candidate) => loadEntities().decodeHTML(candidate));

export const decodeInAttribute = remembering(CANDIDATE_IN_ATTRIBUTE, (candidate) =>
  loadEntities().decodeHTMLAttribute(candidate),
);
