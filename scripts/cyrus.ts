// A real Cyrus on loopback, for the tests. Debian's packages conflict with Dovecot's, so they are unpacked, not installed.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePorts, owner, untilListening } from "./dovecot";

export interface Cyrus {
  port: number;
  stop(): Promise<void>;
}

/** The packages in the folder that `SPAMML_DEBS` names, if both are there. */
export function cyrusPackages(): string[] | undefined {
  const debs = process.env.SPAMML_DEBS ?? "";
  const names = existsSync(debs) ? readdirSync(debs).filter((name) => /^cyrus-(?:common|imapd)_/.test(name)) : [];
  return names.length === 2 ? names.map((name) => join(debs, name)) : undefined;
}

/** Anyone gets in, with any password, and is given an account with a junk folder and a trash folder. */
function configuration(home: string, extra: string): string {
  const { user, group } = owner();
  return `
configdirectory: ${home}/data/config
defaultpartition: default
partition-default: ${home}/data/mail
sievedir: ${home}/data/sieve
cyrus_user: ${user}
cyrus_group: ${group}
servername: localhost
defaultdomain: example.org
virtdomains: userid
allowplaintext: yes
sasl_pwcheck_method: alwaystrue
sasl_mech_list: PLAIN
autocreate_quota: 0
autocreate_inbox_folders: Junk | Trash
xlist-junk: Junk
xlist-trash: Trash
${extra}
`;
}

/** `extra` is more lines for imapd.conf. */
export async function startCyrus(extra = ""): Promise<Cyrus> {
  const home = mkdtempSync(join(tmpdir(), "spamml-cyrus-"));
  const [port] = await freePorts(1);
  for (const deb of cyrusPackages() ?? []) execFileSync("dpkg", ["-x", deb, home]);
  chmodSync(home, 0o755);
  for (const name of ["config/db", "config/socket", "mail", "sieve"])
    mkdirSync(join(home, "data", name), { recursive: true });
  execFileSync("chown", ["-R", Object.values(owner()).join(":"), join(home, "data")]);
  const [bin, settings, services] = ["usr/lib/cyrus/bin", "imapd.conf", "cyrus.conf"].map((name) => join(home, name));
  const libraries = readdirSync(join(home, "usr/lib")).map((name) => join(home, "usr/lib", name));
  writeFileSync(settings, configuration(home, extra));
  // The master gives its services an environment of their own.
  const imapd = `/usr/bin/env LD_LIBRARY_PATH=${libraries.join(":")} ${bin}/imapd -C ${settings}`;
  writeFileSync(services, `SERVICES {\n  imap cmd="${imapd}" listen="127.0.0.1:${port}" proto="tcp4" prefork=0\n}\n`);
  const server = spawn(join(bin, "master"), ["-C", settings, "-M", services, "-p", join(home, "data/pid")], {
    env: { PATH: process.env.PATH, LD_LIBRARY_PATH: libraries.join(":") },
    stdio: ["ignore", "ignore", "inherit"],
    // A master that stops signals its whole process group, which would take the other tests' servers with it.
    detached: true,
  });
  const exited = once(server, "exit");
  await untilListening(port, server, "Cyrus did not start; ldd tells which libraries its programs lack");
  return {
    port,
    async stop() {
      server.kill();
      await exited;
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
