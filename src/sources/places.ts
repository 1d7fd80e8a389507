import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import { atPath, InputError } from "../errors";
import type { Source } from "./entry";
import { causeOf, fileIdentity, isMaildir, listFolder, type Place, walkFolder, within } from "./folder";
import { expandGlob, mayBeGlob } from "./glob";
import { STDIN } from "./input";
import { labelInName } from "./labels";

/** A source's files, and what it was found to be, if that shows before any is opened. */
export interface Listing {
  form?: string;
  places: Place[];
}

function matchesOf(path: string): string[] {
  if (path === STDIN || !mayBeGlob(path) || existsSync(path)) return [path];
  const matches = expandGlob(path);
  if (matches.length === 0)
    throw new InputError(`${path}: no such file, and none matches it as a glob; check the path`);
  return matches;
}

function identityOf(path: string): string {
  return path === STDIN || !existsSync(path) ? path : fileIdentity(statSync(path));
}

function listLabelledFolder(folder: string, visited: Set<string>): Listing {
  const children = listFolder(folder);
  const labelled = children.filter(({ name }) => labelInName(name) !== undefined);
  const folders = labelled.filter(({ name }) => statSync(within(folder, name)).isDirectory());
  const tables = children.filter(({ name }) => /^[^.].*\.(?:csv|tsv|jsonl|ndjson)(?:\.gz)?$/i.test(name));
  const named = (name: string, isSpam?: boolean): Place => {
    const path = within(folder, name);
    return { path, size: statSync(path).size, placement: "named", isSpam };
  };
  const hasBoth = (found: typeof children): boolean => new Set(found.map(({ name }) => labelInName(name))).size === 2;
  if (hasBoth(folders)) {
    const places = folders.flatMap(({ name }) =>
      walkFolder(within(folder, name), visited).map((place) => ({ ...place, isSpam: labelInName(name) })),
    );
    return { form: `the folders ${folders.map(({ name }) => name).join(", ")}`, places };
  }
  if (tables.length > 0 && !hasBoth(tables.filter((table) => labelled.includes(table)))) {
    return { places: tables.map(({ name }) => named(name)) };
  }
  throw new InputError(
    `${folder}: it does not have both a "spam" folder and a "ham" or "normal" folder; name the spam and then the normal messages`,
  );
}

function listPath(path: string, side: Source["side"], others: Set<string>): Listing {
  if (path === STDIN) return { places: [{ path, size: 0, placement: side === "labelled" ? "named" : "message" }] };
  const stats = statSync(path);
  if (!stats.isDirectory()) return { places: [{ path, size: stats.size, placement: "named" }] };
  const visited = new Set([...others, fileIdentity(stats)]);
  if (side === "labelled") return listLabelledFolder(path, visited);
  return { form: isMaildir(listFolder(path)) ? "a Maildir" : "a folder", places: walkFolder(path, visited) };
}

/** Finds every source's files before any is read, so that a mistyped path fails at once. */
export function listSources(sources: Source[]): Listing[] {
  const matches = sources.map(({ path }) => matchesOf(path));
  const identities = { spam: new Set<string>(), normal: new Set<string>() };
  sources.forEach(({ side }, at) => {
    if (side !== "spam" && side !== "normal") return;
    for (const path of matches[at]) {
      if (path !== STDIN && matches[at].length === 1) atPath(path, () => statSync(path));
      identities[side].add(identityOf(path));
      if (identities[side === "spam" ? "normal" : "spam"].has(identityOf(path))) {
        throw new InputError(`${path}: the same file is given as both spam and normal; name two different ones`);
      }
    }
  });
  return sources.map(({ path: given, side }, at) => {
    // The other class may lie inside this one's folder, as Junk lies inside Mail.
    const others = side === "spam" ? identities.normal : side === "normal" ? identities.spam : new Set<string>();
    if (matches[at][0] === given) return atPath(given, () => listPath(given, side, others));
    const places = matches[at].flatMap((path): Place[] => {
      try {
        return listPath(path, side, others).places;
      } catch (error) {
        return [{ path, size: 0, placement: "named", problem: causeOf(path, error) }];
      }
    });
    return { places };
  });
}

/** A warning if the names of a spam source and a normal source both say the opposite. */
export function swapWarning(sources: Source[]): string | undefined {
  const misnamed = sources.filter(({ path, side }) => labelInName(basename(path)) === (side !== "spam"));
  const [spam, normal] = ["spam", "normal"].map((side) => misnamed.find((source) => source.side === side));
  return (
    spam &&
    normal &&
    `${spam.path} is taken as spam and ${normal.path} as normal. If that is the wrong way round, name the spam first.`
  );
}
