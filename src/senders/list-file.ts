import { existsSync, readFileSync } from "node:fs";
import { followLinks } from "../atomic-file";
import { atPath } from "../errors";
import { decodeText } from "../message/charset";
import { type Lists, lineOf, listsOf } from "./lists";

/** `owner` is a model's file, or a user's place in the folder of users. */
export const listPath = (owner: string): string => `${followLinks(owner)}.senders`;

export const linesIn = (path: string): string[] =>
  atPath(path, () => decodeText(readFileSync(path)))
    .replace(/^\ufeff/, "")
    .split(/\r\n?|\n/);

/** A slip in the file must not hold up mail, so a line that cannot be read is passed over. `senders` names it. */
export function readLists(owner: string): Lists | undefined {
  const path = listPath(owner);
  return existsSync(path) ? listsOf(linesIn(path).flatMap((line) => lineOf(line) || [])) : undefined;
}
