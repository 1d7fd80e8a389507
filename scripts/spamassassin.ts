import { readdirSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../src/package-files";

export interface CorpusFile {
  path: string;
  isSpam: boolean;
}

const DATA = packageFile("node_modules", "@stdlib", "datasets-spam-assassin", "data");

/** The mails of the SpamAssassin public corpus. */
export function corpusFiles(): CorpusFile[] {
  const folders = readdirSync(DATA).filter((name) => /ham|spam/.test(name));
  return folders.sort().flatMap((folder) => {
    const names = readdirSync(join(DATA, folder)).filter((name) => name.endsWith(".txt"));
    return names.sort().map((name) => ({ path: join(DATA, folder, name), isSpam: folder.startsWith("spam") }));
  });
}
