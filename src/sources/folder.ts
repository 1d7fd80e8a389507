import { type Dirent, readdirSync, type Stats, statSync } from "node:fs";
import { sep } from "node:path";
import { errorText, fileError } from "../errors";
import type { Placement } from "./file";

/** A file to read, or the reason why it cannot be. */
export interface Place {
  path: string;
  size: number;
  placement: Placement;
  isSpam?: boolean;
  problem?: string;
}

/** What operating systems, mail readers and mail servers keep beside the mail. */
const CLUTTER =
  /^\.|\.(?:msf|emlxpart|plist|dotlock|lock)$|^(?:thumbs\.db|desktop\.ini|__macosx|table_of_contents|maildirfolder|maildirsize|subscriptions|msgfilterrules\.dat|popstate\.dat|filterlog\.html|dovecot(?!.*\.eml$).*|courier(?:imap|pop).*|cyrus\.\w+)$/i;

export const isClutter = (name: string): boolean => CLUTTER.test(name);

export const fileIdentity = (stats: Stats): string => `${stats.dev}:${stats.ino}`;

/** Unlike `path.join`, this keeps the folder as the user spelled it. */
export const within = (folder: string, name: string): string => (folder.endsWith(sep) ? folder : folder + sep) + name;

export function listFolder(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function isMaildir(children: Dirent[]): boolean {
  return children.filter((child) => /^(cur|new|tmp)$/.test(child.name) && !child.isFile()).length >= 2;
}

/** The cause in an error that starts with `path`. */
export function causeOf(path: string, error: unknown): string {
  const text = errorText(fileError(path, error));
  return text.startsWith(`${path}: `) ? text.slice(path.length + 2) : text;
}

/** Every file under `folder`, by name. `visited` holds the folders and files to pass over, and so ends symlink loops. */
export function walkFolder(
  folder: string,
  visited: Set<string>,
  places: Place[] = [],
  placement: Placement = "message",
): Place[] {
  const children = listFolder(folder);
  const inMaildir = isMaildir(children);
  for (const { name } of children) {
    // A Maildir's other folders (.Junk, .Trash) are not its inbox, and `tmp` holds half-written mail.
    if (inMaildir ? name !== "cur" && name !== "new" : isClutter(name)) continue;
    const path = within(folder, name);
    try {
      const stats = statSync(path);
      if (visited.has(fileIdentity(stats))) continue;
      if (stats.isDirectory()) {
        visited.add(fileIdentity(stats));
        walkFolder(path, visited, places, inMaildir ? "single" : placement);
      } else
        places.push({
          path,
          size: stats.size,
          placement,
          problem: stats.isFile() ? undefined : "it is not a regular file",
        });
    } catch (error) {
      places.push({ path, size: 0, placement, problem: causeOf(path, error) });
    }
  }
  return places;
}
