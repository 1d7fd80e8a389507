import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors";
import { countFacts, type Known, knownOf } from "../senders/known";
import { sentFacts } from "../senders/traits";
import type { ReadOptions, Source } from "../sources/entry";
import { parseImapUrl } from "../sources/imap/url";
import { roleOfFile } from "../sources/roles";
import { visitMessages } from "../sources/visit";
import { counted } from "../wording";
import { isAccount, sourcesOf } from "./choose-sources";
import { notify } from "./output";

/** The folders of sent mail in a Maildir, or among a mail program's folders. */
function sentFoldersIn({ path, side }: Source): string[] {
  if (side === "spam" || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [];
  const isMaildir = readdirSync(path).includes("cur");
  return readdirSync(path)
    .filter((name) => (isMaildir || side === "labelled") && !/\.msf$/.test(name) && roleOfFile(name) === "sent")
    .map((name) => join(path, name));
}

/** Whom the owner wrote to, from the paths that were named and from the sources' own folders of sent mail. */
export async function readSent(named: string[], sources: Source[], options: ReadOptions): Promise<Known | undefined> {
  const counts = new Map<number, number>();
  const { format: _, ...reading } = options;
  for (const { path } of sources.filter(({ path, side }) => side !== "spam" && isAccount(path))) {
    const { visitSent } = await import("../sources/imap/sent");
    const found = await visitSent(parseImapUrl(path).account, options, (message) =>
      countFacts(sentFacts(message), counts),
    );
    for (const [url, mails] of found) notify(`Read ${url} as sent mail: ${counted(mails, "mail")}`);
  }
  for (const path of new Set([...named, ...sources.flatMap(sentFoldersIn)])) {
    let mails = 0;
    try {
      await visitMessages(sourcesOf("unknown", [path]), { options: reading, notify }, (message) => {
        mails += Number(message.headers.length > 0);
        countFacts(sentFacts(message), counts);
      });
    } catch (error) {
      // A folder that was only found may well be empty.
      if (named.includes(path) || !(error instanceof InputError)) throw error;
    }
    if (mails === 0 && named.includes(path))
      throw new InputError(
        `${path}: it has no mail with headers; --sent takes a folder or mailbox of mail that you wrote`,
      );
    if (mails > 0) notify(`Read ${path} as sent mail: ${counted(mails, "mail")}`);
  }
  return knownOf(counts);
}
