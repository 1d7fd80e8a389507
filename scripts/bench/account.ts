// What an account's own folders and the starter do for `train`, on the later half of one real inbox. The starter is made
// anew without that inbox. Run: node scripts/run-typescript.mjs scripts/bench/account.ts DATA (see corpora/README.md).
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { writeModelFile } from "../../src/model/store";
import { packageFile } from "../../src/package-files";
import { PASSWORD, startDovecot } from "../dovecot";
import { readSamples } from "../starter/collections";
import { fitStarter } from "../starter/fit";

type Account = Record<string, string[]>;

const filesIn = (folder: string): string[] =>
  readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
const arrival = (path: string): number => Number(/\d+/.exec(basename(path)));

function fill(maildir: string, account: Account): void {
  for (const [name, paths] of Object.entries(account)) {
    const folder = join(maildir, name === "INBOX" ? "" : `.${name}`);
    for (const part of ["cur", "new", "tmp"]) mkdirSync(join(folder, part), { recursive: true });
    for (const [at, path] of paths.entries()) writeFileSync(join(folder, "new", String(at)), readFileSync(path));
  }
}

async function measure(data: string, home: string): Promise<void> {
  const env = { ...process.env, SPAMML_IMAP_PASSWORD: PASSWORD };
  const spamml = (...words: string[]): string =>
    execFileSync(process.execPath, [packageFile("bin", "spamml.js"), ...words], {
      cwd: home,
      env,
      encoding: "utf8",
      stdio: "pipe",
    });
  execFileSync("tar", ["-C", home, "-xf", join(data, "recent/mail.tar.xz")]);
  const strangers = (await readSamples(data)).filter(({ collection }) => collection !== "inbox");
  writeModelFile(join(home, "stranger.json"), await fitStarter(strangers));
  const [spam, normal] = ["spam", "normal"].map((side) => filesIn(join(home, "inbox", side)));
  const middle = [...spam, ...normal].map(arrival).sort((a, b) => a - b)[(spam.length + normal.length) >> 1];
  const [Junk, INBOX] = [spam, normal].map((paths) => paths.filter((path) => arrival(path) < middle));
  const later = [spam, normal].map((paths) => paths.filter((path) => arrival(path) >= middle));
  const [kept, filed] = [0, 1].map((rest) => INBOX.filter((_, at) => at % 2 === rest));
  const [Parcels, News] = ["parcels", "newsletters"].map((name) => filesIn(join(home, name, "normal")));
  const accounts: Record<string, Account> = {
    "half of the inbox's mail is filed, and left out": { Junk, INBOX: kept },
    "the same, with that folder": { Junk, INBOX: kept, Work: filed },
    "and with folders of other people's notices and newsletters": { Junk, INBOX: kept, Work: filed, Parcels, News },
  };
  const server = await startDovecot();
  try {
    console.log(`| account | base | spam caught, of ${later[0].length} | normal flagged, of ${later[1].length} |`);
    for (const [at, [name, account]] of Object.entries(accounts).entries()) {
      fill(server.maildir(`me${at}`), account);
      server.adopt(`me${at}`);
      for (const base of ["none", "stranger.json"]) {
        const model = ["-m", `${at}-${base}.model`];
        spamml("train", `imap://me${at}@127.0.0.1:${server.port}`, "--base", base, ...model);
        const flagged = later.map((paths) => spamml("predict", ...paths, ...model).match(/^spam\t/gm)?.length ?? 0);
        console.log(`| ${name} | ${base === "none" ? base : "the starter"} | ${flagged.join(" | ")} |`);
      }
    }
  } finally {
    await server.stop();
  }
}

const home = mkdtempSync(join(tmpdir(), "spamml-"));
void measure(process.argv[2], home).finally(() => rmSync(home, { recursive: true }));
