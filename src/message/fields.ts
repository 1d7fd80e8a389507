import { InputError } from "../errors";

/** Something known of a text besides its words, such as a comment's author or IP address. */
export interface Field {
  name: string;
  value: string;
}

const MAX_FIELDS = 100;
const MAX_VALUE_LENGTH = 4000;

/** "Author IP", "author_ip" and "authorIp" are one field. */
export const fieldName = (name: string): string =>
  name
    .slice(0, 200)
    .toLowerCase()
    .normalize("NFC")
    .replace(/[^\p{L}\p{N}]/gu, "");

/** A blank value is no field, so an empty cell and a missing key score alike. */
export function fieldsOf(pairs: [name: string, value: string][]): Field[] {
  return pairs
    .map(([name, value]) => ({ name: fieldName(name), value: value.trim().slice(0, MAX_VALUE_LENGTH) }))
    .filter(({ value }) => value !== "")
    .sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
}

/** The fields that a program gives, such as `{ author: "Ann", ip: "192.0.2.7" }`. */
export function checkedFields(given: unknown): Field[] {
  if (given === undefined || given === null) return [];
  if (Object.prototype.toString.call(given) !== "[object Object]")
    throw new InputError('the fields must be an object, such as { "author": "Ann" }');
  const pairs = Object.entries(given as object).map(([name, value]): [string, string] => {
    if (["string", "number", "boolean"].includes(typeof (value ?? ""))) return [name, String(value ?? "")];
    throw new InputError(`the field ${JSON.stringify(name.slice(0, 40))} must be a string, a number or a boolean`);
  });
  if (pairs.length > MAX_FIELDS) throw new InputError(`a message may have at most ${MAX_FIELDS} fields`);
  return fieldsOf(pairs);
}
