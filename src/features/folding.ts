// Tables, since a branch on a character's kind would often be mispredicted.

const LOWER = Uint8Array.from({ length: 128 }, (_, code) => (code >= 65 && code <= 90 ? code + 32 : code));
const SHAPES = LOWER.map((code) => (code >= 48 && code <= 57 ? 48 : code));
const IS_ALPHANUMERIC = SHAPES.map((code) => Number(code === 48 || (code >= 97 && code <= 122)));

/** With ASCII in lower case. */
export const lowerOf = (code: number): number => (code < 128 ? LOWER[code] : code);

/** The same, and each digit as 0. */
export const shapeOf = (code: number): number => (code < 128 ? SHAPES[code] : code);

export const isAlphanumeric = (code: number): boolean => code < 128 && IS_ALPHANUMERIC[code] === 1;
