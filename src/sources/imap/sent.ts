import type { Message } from "../../message/message";
import type { AccountOptions } from "../entry";
import { parseEntry } from "../messages";
import { connector } from "./connect";
import { type Fetching, fetchMails, inGroups, UIDS_A_COMMAND } from "./fetch";
import type { Opened, Session } from "./session";
import { type Account, folderUrl, mailSource } from "./url";

/** Of a folder of sent mail, only so many of the newest are read. */
const MAX_SENT = 20_000;

/** These mails without their bodies, by UID. One that is past a limit is undefined. */
export async function readHeaders(
  session: Session,
  folder: Opened,
  uids: number[],
  onWithheld: Fetching["onWithheld"],
): Promise<Map<number, Message | undefined>> {
  const messages = new Map<number, Message | undefined>();
  for (const { uid, headers } of await fetchMails(session, folder, uids, {
    query: { headers: true },
    needed: "headers",
    onWithheld,
  })) {
    const source = mailSource(session.account, folder.path, uid);
    const message = headers ? await parseEntry({ kind: "mail", source, bytes: headers }) : "";
    messages.set(uid, typeof message === "string" ? undefined : message);
  }
  return messages;
}

/** Visits the headers of an account's sent mail, and gives the count for each folder's URL. */
export async function visitSent(
  account: Account,
  options: AccountOptions,
  visit: (message: Message) => void,
): Promise<Map<string, number>> {
  const session = await connector(account, options)();
  const counts = new Map<string, number>();
  try {
    const folders = await session.folders();
    for (const { path } of folders.own.filter((folder) => folders.roleOf(folder) === "sent")) {
      const folder = await session.open(path);
      const uids = await session.search({ deleted: false, ...(options.since && { since: new Date(options.since) }) });
      for (const group of inGroups(uids.slice(-MAX_SENT), UIDS_A_COMMAND)) {
        for (const message of (await readHeaders(session, folder, group, () => {})).values()) {
          if (!message) continue;
          visit(message);
          counts.set(folderUrl(account, path), (counts.get(folderUrl(account, path)) ?? 0) + 1);
        }
      }
    }
  } finally {
    await session.end();
  }
  return counts;
}
