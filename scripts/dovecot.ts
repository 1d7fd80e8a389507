// A real Dovecot on loopback, for the tests and the benchmark. It needs no privileges, and keeps to a scratch folder.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Any user name gets in with it, as a password or as a token. */
export const PASSWORD = "correct horse: 9/b@ttery";

export interface DovecotSettings {
  /** With a certificate for localhost that a private CA has signed. */
  hasTls?: boolean;
  /** More lines of configuration. */
  extra?: string;
}

export interface Dovecot {
  port: number;
  tlsPort: number;
  caFile: string;
  maildir(user: string): string;
  /** Lets the server use files that were put into a Maildir from outside. */
  adopt(user: string): void;
  log(): string;
  stop(): Promise<void>;
}

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

function makeCertificates(home: string): void {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2";
  const signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";
  for (const words of [
    "-subj /CN=Private -keyout ca.key -out ca.pem",
    `-subj /CN=localhost -keyout tls.key -out tls.pem ${signed}`,
  ])
    execFileSync("openssl", `${request} ${words}`.split(" "), { cwd: home, stdio: "pipe" });
}

/** A server will not handle mail as root. */
export function owner(): { user: string; group: string } {
  const user = userInfo().uid === 0 ? "nobody" : userInfo().username;
  return { user, group: execFileSync("id", ["-gn", user], { encoding: "utf8" }).trim() };
}

function configuration(home: string, [port, tlsPort]: number[], { hasTls, extra = "" }: DovecotSettings): string {
  const { user, group } = owner();
  return `
protocols = imap
listen = 127.0.0.1
base_dir = ${home}/run
state_dir = ${home}/state
log_path = ${home}/log
${hasTls ? `ssl_cert = <${home}/tls.pem\nssl_key = <${home}/tls.key` : "ssl = no"}
auth_mechanisms = plain xoauth2
auth_failure_delay = 0
default_login_user = ${user}
default_internal_user = ${user}
default_internal_group = ${group}
first_valid_uid = 1
mail_location = maildir:${home}/mail/%u
mail_fsync = never
mailbox_idle_check_interval = 1 secs
passdb {
  driver = passwd-file
  args = username_format=all ${home}/passwd
}
userdb {
  driver = static
  args = uid=${user} gid=${group} home=${home}/mail/%u
}
namespace inbox {
  inbox = yes
}
service anvil {
  chroot =
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
service imap-login {
  chroot =
  inet_listener imap {
    port = ${port}
  }
  inet_listener imaps {
    port = ${hasTls ? tlsPort : 0}
  }
}
${extra}
`;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "data")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

export async function untilListening(port: number, server: ChildProcess, otherwise: string): Promise<void> {
  while (!(await isListening(port))) {
    if (server.exitCode !== null) throw new Error(otherwise);
    await sleep(30);
  }
}

export async function startDovecot(settings: DovecotSettings = {}): Promise<Dovecot> {
  const home = mkdtempSync(join(tmpdir(), "spamml-dovecot-"));
  const [port, tlsPort] = await freePorts(2);
  const adopt = (user: string): void =>
    void execFileSync("chown", ["-R", Object.values(owner()).join(":"), join(home, "mail", user)]);
  chmodSync(home, 0o755);
  mkdirSync(join(home, "mail"));
  adopt("");
  if (settings.hasTls) makeCertificates(home);
  writeFileSync(join(home, "passwd"), `all:{PLAIN.B64}${Buffer.from(PASSWORD).toString("base64")}\n`);
  writeFileSync(join(home, "dovecot.conf"), configuration(home, [port, tlsPort], settings));
  const server = spawn("dovecot", ["-F", "-c", join(home, "dovecot.conf")], {
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(server, "exit");
  await untilListening(port, server, "Dovecot did not start; this configuration is for its version 2.3");
  return {
    port,
    tlsPort,
    caFile: join(home, "ca.pem"),
    maildir: (user) => join(home, "mail", user),
    adopt,
    log: () => readFileSync(join(home, "log"), "utf8"),
    async stop() {
      server.kill();
      await exited;
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
