const MAX_KEYS = 20_000;
const MAX_KEY_LENGTHS = 2 ** 21;

/** Keeps a pure function's answers from mail to mail, and starts afresh when they have grown too many. */
export function remembered<Answer>(compute: (key: string) => Answer): (key: string) => Answer {
  const answers = new Map<string, Answer>();
  let lengths = 0;
  return (slice) => {
    const known = answers.get(slice);
    if (known !== undefined) return known;
    if (slice.length > MAX_KEY_LENGTHS) return compute(slice);
    lengths += slice.length;
    if (lengths > MAX_KEY_LENGTHS || answers.size >= MAX_KEYS) {
      answers.clear();
      lengths = slice.length;
    }
    // Joining makes a copy. A slice would keep its whole mail in memory.
    const key = ` ${slice}`.slice(1);
    const answer = compute(key);
    answers.set(key, answer);
    return answer;
  };
}

/** The engine keeps one copy of each property's name, and two such strings are compared without reading them. */
export const interned = (name: string): string => Object.keys({ __proto__: null, [name]: 0 })[0];
