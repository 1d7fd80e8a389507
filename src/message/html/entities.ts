/** All that can be part of an entity, and the one character after it that can make a difference. */
const CANDIDATE = /&[#\w]+[;=]?/g;
const MAX_REMEMBERED = 4096;
const MAX_REMEMBERED_LENGTH = 12;

/** Most mail has no others, and so need not wait for the library's table of two thousand. */
const COMMONEST = Object.entries({ "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&nbsp;": "\xa0" });

const loadEntities = (): typeof import("entities/decode") => require("entities/decode");

function remembering(decode: (candidate: string) => string): (text: string) => string {
  const known = new Map(COMMONEST);
  const decodeOne = (candidate: string): string => {
    let decoded = known.get(candidate);
    if (decoded !== undefined) return decoded;
    decoded = decode(candidate);
    if (known.size < MAX_REMEMBERED && candidate.length <= MAX_REMEMBERED_LENGTH) known.set(candidate, decoded);
    return decoded;
  };
  return (text) => (text.includes("&") ? text.replace(CANDIDATE, decodeOne) : text);
}

export const decodeInText = remembering((candidate) => loadEntities().decodeHTML(candidate));

export const decodeInAttribute = remembering((candidate) =>
  // A URL's parameter is never an entity.
  /^&[a-z\d]+=/i.test(candidate) ? candidate : loadEntities().decodeHTMLAttribute(candidate),
);
