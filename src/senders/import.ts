import { InputError } from "../errors";
import { type Line, senderNamed } from "./lists";

const SPAMASSASSIN =
  /^(?:def_)?(?:(welcomelist|whitelist)_(?:from|auth|from_spf)|blocklist_from|blacklist_from)\s+(.*)/i;
const VCARD_EMAIL = /^(?:[\w-]+\.)?email(?:;(?:"[^"]*"|[^:"])*)?:(.*)/i;

export interface Imported {
  lines: Line[];
  /** Those that are neither an address nor a domain, such as `*@*spam*.com`. */
  unread: string[];
}

/** The senders of a vCard address book, or of SpamAssassin's configuration. `path` is for errors. */
export function importedFrom(path: string, fileLines: string[]): Imported {
  const imported: Imported = { lines: [], unread: [] };
  const add = (action: "allow" | "block", given: string, isSound = true): void => {
    const name = isSound ? senderNamed(given) : undefined;
    if (name) imported.lines.push({ action, name });
    else if (given.trim()) imported.unread.push(given.trim());
  };
  const isVcard = fileLines.some((line) => /^\s*begin:vcard\s*$/i.test(line));
  // A vCard's long lines are folded.
  for (const line of isVcard
    ? fileLines
        .join("\n")
        .replace(/\n[ \t]/g, "")
        .split("\n")
    : fileLines) {
    const address = isVcard ? VCARD_EMAIL.exec(line)?.[1] : undefined;
    // A contact's address that has lost its start must not allow a whole domain.
    if (address !== undefined) add("allow", address, /[^\s*]@/.test(address));
    const [, allows, names] = SPAMASSASSIN.exec(line.replace(/(?<!\\)#.*/, "").trim()) ?? [];
    for (const name of names?.split(/[\s,]+/) ?? []) add(allows ? "allow" : "block", name);
  }
  if (!isVcard && imported.lines.length + imported.unread.length === 0)
    throw new InputError(
      `${path}: it is no vCard, and has no welcomelist_from or blocklist_from line; export your address book as a .vcf file`,
    );
  return imported;
}
