/** Control characters, and the ones that reorder text or break a line. */
const UNSAFE = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Text from a message or a file name, made safe for one line of a terminal. */
export function printable(text: string): string {
  return text.replace(UNSAFE, escaped);
}

/** One line of JSON that is safe for a terminal too. */
export function jsonLine(value: unknown): string {
  return `${printable(JSON.stringify(value))}\n`;
}
