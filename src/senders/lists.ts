import { withUnicodeHosts } from "../message/links";
import { serverOf } from "./authentication";

export type Listing = "allow" | "block";

/** What the owner has said of senders. */
export interface Lists {
  /** By address or domain. */
  senders: Map<string, Listing>;
  /** The mail servers whose checks are believed, if any was named. */
  servers: string[];
}

export interface Line {
  action: Listing | "server";
  name: string;
}

/** A function, since making the expression loads Unicode's tables, which most starts do not need. */
const isDomain = (host: string): boolean =>
  /^(?:[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_-]{0,62})\.){1,10}[\p{L}\p{N}][\p{L}\p{M}\p{N}-]{1,62}$/u.test(host);

/** One spelling for an address or a domain; undefined if it is neither. `*@example.org` and `@example.org` are domains. */
export function senderNamed(given: string): string | undefined {
  const text = given
    .trim()
    .toLowerCase()
    .replace(/^.*<([^<>]*)>$/, "$1")
    .replace(/^mailto:/, "");
  const name = text.replace(/^(?:\*?@)?(?:\*?\.)?/, "").replace(/\.$/, "");
  const at = name.lastIndexOf("@");
  const host = withUnicodeHosts(name.slice(at + 1));
  const isSound = isDomain(host) && (at < 0 || /^[^\s<>(),;:"@*?\p{C}]{1,200}$/u.test(name.slice(0, at)));
  return isSound ? name.slice(0, at + 1) + host : undefined;
}

/** Undefined for a line that says nothing, and false for one that cannot be read. */
export function lineOf(text: string): Line | undefined | false {
  const [action, given, ...more] = text
    .replace(/(?:^|\s)#.*/s, "")
    .trim()
    .toLowerCase()
    .split(/\s+/);
  if (!action) return undefined;
  if (!given || more.length > 0) return false;
  if (action === "server") return { action, name: given };
  const name = senderNamed(given);
  return (action === "allow" || action === "block") && name !== undefined && { action, name };
}

/** Of two lines about one sender, the later holds. */
export function listsOf(lines: Line[]): Lists {
  const lists: Lists = { senders: new Map(), servers: [] };
  for (const { action, name } of lines) {
    if (action === "server") lists.servers.push(serverOf(name));
    else lists.senders.set(name, action);
  }
  return lists;
}

/** The entry that names an address most closely: itself, then its host, and then each domain above that. */
export function entryFor({ senders }: Lists, address: string): { action: Listing; name: string } | undefined {
  const labels = address.slice(address.lastIndexOf("@") + 1).split(".");
  for (const name of senders.size > 0 ? [address, ...labels.map((_, at) => labels.slice(at).join("."))] : []) {
    const action = senders.get(name);
    if (action) return { action, name };
  }
  return undefined;
}
