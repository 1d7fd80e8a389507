import { MAX_MESSAGE_BYTES } from "../../message/limits";
import { type Entry, skipped } from "../entry";
import { oversized } from "../lines";
import { type Fetching, fetchMails, UIDS_A_COMMAND } from "./fetch";
import type { Opened, Session } from "./session";
import { mailSource } from "./url";

const BATCH_BYTES = 2 ** 22;
export const NOT_SENT = "the server did not send it; it has gone meanwhile, or is damaged";

/** A mail that has not been downloaded yet. */
export interface Listed {
  uid: number;
  size: number;
  flags: Set<string>;
}

export async function listMails(
  session: Session,
  folder: Opened,
  uids: number[],
  onWithheld?: Fetching["onWithheld"],
): Promise<Listed[]> {
  const mails = await fetchMails(session, folder, uids, {
    query: { size: true, flags: true },
    needed: "size",
    onWithheld,
  });
  return mails.map(({ uid, size = 0, flags = new Set() }) => ({ uid, size, flags }));
}

/** Batches that are large enough to hide the network's delay, and small enough to keep memory flat. */
export function inBatches(mails: Listed[]): Listed[][] {
  const batches: Listed[][] = [];
  let bytes = BATCH_BYTES;
  for (const mail of mails) {
    if (bytes >= BATCH_BYTES || batches[batches.length - 1].length === UIDS_A_COMMAND) {
      batches.push([]);
      bytes = 0;
    }
    batches[batches.length - 1].push(mail);
    bytes += mail.size;
  }
  return batches;
}

/** The batch's mails by UID, less those that were not sent. One that is past the limit is not downloaded. */
export async function download(
  session: Session,
  folder: Opened,
  batch: Listed[],
  onWithheld?: Fetching["onWithheld"],
): Promise<Map<number, Entry>> {
  const wanted = batch.filter(({ size }) => size > 0 && size <= MAX_MESSAGE_BYTES).map(({ uid }) => uid);
  const fetched = await fetchMails(session, folder, wanted, { query: { source: true }, needed: "source", onWithheld });
  const bodies = new Map(fetched.map(({ uid, source }) => [uid, source]));
  const entries = new Map<number, Entry>();
  for (const { uid, size } of batch) {
    const [source, bytes] = [mailSource(session.account, folder.path, uid), bodies.get(uid)];
    if (size > MAX_MESSAGE_BYTES) entries.set(uid, oversized(source));
    else if (bytes?.length) entries.set(uid, { kind: "mail", source, bytes });
    else if (size === 0) entries.set(uid, skipped(source, "it is empty"));
    else if (bodies.has(uid)) onWithheld?.(uid);
  }
  return entries;
}
