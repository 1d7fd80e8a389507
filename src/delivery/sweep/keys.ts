import { createHash } from "node:crypto";
import { fieldValue, readHeaderBlock } from "../../message/header-block";
import { MAX_HEADER_BYTES } from "../../message/limits";
import { type Fetching, fetchMails } from "../../sources/imap/fetch";
import type { Opened } from "../../sources/imap/session";
import type { Pass } from "./pass";

// A mail gets a new UID whenever it is moved, so it is known by a key of three parts: a hash of what its sender wrote,
// the second in which the server received it, which a move keeps (RFC 3501, 6.4.7), and a hash of what servers wrote on
// its way, which tells two deliveries in one second apart.

const SENDERS_FIELDS = ["message-id", "from", "to", "date", "subject"];
const SERVERS_FIELDS = ["received", "return-path", "delivered-to", "x-delivered-to", "x-original-to", "envelope-to"];

const digest = (values: unknown[]): string => createHash("sha256").update(JSON.stringify(values)).digest("base64url");
const unfolded = (value: string): string => value.replace(/\s+/g, "");

export const headerHash = (key: string): string => key.split(".")[0];

/** In seconds since 1970. */
export const receivedAt = (key: string): number => Number.parseInt(key.split(".")[1], 36);

/** The keys of these mails, by UID. */
export async function fetchKeys(
  { session, state }: Pass,
  folder: Opened,
  uids: number[],
  onWithheld: Fetching["onWithheld"],
): Promise<[uid: number, key: string][]> {
  const query = { headers: [...SENDERS_FIELDS, ...SERVERS_FIELDS], internalDate: true, size: true };
  const mails = await fetchMails(session, folder, uids, { query, needed: "internalDate", onWithheld });
  const moving = new Set(state.moving?.mails.map(({ key }) => key));
  return mails.map(({ uid, headers, internalDate = 0, size }) => {
    const { fields } = readHeaderBlock((headers || Buffer.alloc(0)).subarray(0, MAX_HEADER_BYTES / 2));
    const values = SENDERS_FIELDS.map((name) => unfolded(fieldValue(fields, name)));
    const seconds = Math.floor(new Date(internalDate).getTime() / 1000) || 0;
    // Some servers only estimate a size, so it counts only where there is no Message-ID to go by.
    const short = `${digest(values[0] ? values : [...values, size]).slice(0, 14)}.${seconds.toString(36)}`;
    const way = fields.filter(({ name }) => SERVERS_FIELDS.includes(name)).map(({ value }) => unfolded(value));
    // A state of version 1 knows its mails by the first two parts.
    const isKnown = state.homes.has(short) || moving.has(short);
    return [uid, isKnown ? short : `${short}.${digest(way.sort()).slice(0, 6)}`];
  });
}
