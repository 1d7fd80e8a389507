import type {
  FetchMessageObject,
  FetchQueryObject,
  ImapFlow,
  ImapFlowError,
  ListResponse,
  MailboxObject,
  SearchObject,
} from "imapflow";
import { InputError, TryLaterError } from "../../errors";
import { commandFailure, RefusedError } from "./failure";
import type { Secret } from "./secret";
import type { Account } from "./url";

/** RFC 7162 asks that a command stay under 8 kB, and a UID has up to ten digits. */
export const UIDS_A_COMMAND = 500;
/** With more, the fault lies not in a few mails. */
const MAX_WITHHELD = 10;
const LOGOUT_MS = 2000;

/** A folder as it was when it was opened. Its UIDs mean something only while its validity stays. */
export interface Opened {
  path: string;
  validity: string;
}

export function inGroups<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** 1, 2, 3, 7 becomes "1:3,7". */
export function uidSet(uids: number[]): string {
  const runs: [first: number, last: number][] = [];
  for (const uid of uids) {
    const run = runs.at(-1);
    if (run?.[1] === uid - 1) run[1] = uid;
    else runs.push([uid, uid]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}:${last}`)).join();
}

/** A connection that is logged in. Whatever fails on it becomes an error of one line, with no secret in it. */
export class Session {
  constructor(
    readonly account: Account,
    readonly client: ImapFlow,
    private readonly secret: Secret,
    private readonly takeRefusal: () => ImapFlowError | undefined,
  ) {}

  /** IMAP4rev2 has IDLE, MOVE and UIDPLUS without naming them. */
  has(extension: "IDLE" | "MOVE" | "UIDPLUS"): boolean {
    const { capabilities, enabled } = this.client;
    const isRevised = enabled.has("IMAP4REV2") || (capabilities.has("IMAP4rev2") && !capabilities.has("IMAP4rev1"));
    return isRevised || capabilities.has(extension);
  }

  /** `deed` follows "refused to" in the error. */
  async run<T>(deed: string, command: (client: ImapFlow) => Promise<T | false | undefined>): Promise<T> {
    this.takeRefusal();
    let failure: ImapFlowError | undefined;
    try {
      const result = await command(this.client);
      if (result !== false && result !== undefined) return result;
      failure = this.takeRefusal();
    } catch (error) {
      failure = error as ImapFlowError;
    }
    failure ??= Object.assign(new Error("no reason was given"), this.client.usable ? { responseStatus: "NO" } : {});
    throw commandFailure(this.account, deed, failure, this.secret);
  }

  async folders(withCounts = false): Promise<ListResponse[]> {
    const statusQuery = withCounts ? { messages: true, uidNext: true, uidValidity: true } : undefined;
    const listed = await this.run("list its folders", (client) => client.list({ statusQuery }));
    return listed.filter(({ flags }) => ![...flags].some((flag) => /^\\(?:noselect|nonexistent)$/i.test(flag)));
  }

  /** Unless it is opened for writing, the server itself sees to it that nothing changes. */
  async open(path: string, isWriting = false): Promise<MailboxObject & Opened> {
    const box = await this.run(`open ${path}`, (client) => client.mailboxOpen(path, { readOnly: !isWriting }));
    if (isWriting && box.readOnly)
      throw new InputError(`${this.account.url}: ${path} is read-only; log in as a user who may change it`);
    return { ...box, path, validity: String(box.uidValidity) };
  }

  /** Goes back to a folder whose UIDs are known. */
  async reopen({ path, validity }: Opened, isWriting = false): Promise<void> {
    const { mailbox } = this.client;
    const isOpen = mailbox && mailbox.path === path && Boolean(mailbox.readOnly) !== isWriting;
    if (String((isOpen ? mailbox : await this.open(path, isWriting)).uidValidity) !== validity)
      throw new TryLaterError(`${this.account.url}: the server has just renumbered ${path}; try again`);
  }

  /** The least UID that a mail can get in a folder that is not open. */
  nextUid(path: string): Promise<number> {
    return this.run(`look at ${path}`, async (client) => {
      const status = await client.status(path, { uidNext: true });
      return status ? status.uidNext : false;
    });
  }

  /** The UIDs in the open folder, ascending. */
  search(query: SearchObject): Promise<number[]> {
    return this.run("search", (client) => client.search(query, { uid: true }));
  }

  /** In the order of `uids`, less the mails that have gone since or that the server cannot read. The library always fetches with PEEK. */
  async fetch(
    uids: number[],
    query: FetchQueryObject,
    needed: "size" | "source" | "internalDate",
  ): Promise<FetchMessageObject[]> {
    const found = new Map<number, FetchMessageObject>();
    for (const group of inGroups(uids, UIDS_A_COMMAND)) {
      try {
        await this.run("send mail", async (client) => {
          // News of other mails' flags comes mixed in.
          for await (const mail of client.fetch(uidSet(group), query, { uid: true }))
            if (mail[needed] !== undefined) found.set(mail.uid, mail);
          return true;
        });
      } catch (error) {
        // For one damaged mail, a server sends the others and then says NO.
        const withheld = group.filter((uid) => !found.has(uid)).length;
        if (!(error instanceof RefusedError) || withheld > MAX_WITHHELD) throw error;
      }
    }
    return uids.flatMap((uid) => found.get(uid) ?? []);
  }

  /** Never by CLOSE, which would expunge. */
  async end(): Promise<void> {
    const timer = setTimeout(() => this.client.close(), LOGOUT_MS);
    await this.client.logout().catch(() => {});
    clearTimeout(timer);
    this.client.close();
  }
}
