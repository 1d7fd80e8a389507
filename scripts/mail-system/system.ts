import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";

export interface Sent {
  accepted: number;
  /** How often Postfix said to try again. */
  deferred: number;
  refused: number;
  seconds: number;
}

/** Real Postfix and Dovecot, apart from the machine's files, users, network and processes. */
export interface MailSystem {
  /** Runs a script in it as root, and gives its output. Fails if any command does. */
  sh(script: string, input?: string): Promise<string>;
  /** Runs the shell blocks under a heading of docs/mail.md, in the folder of the recipes. */
  follow(heading: string, user?: string): Promise<string>;
  send(recipient: string, mails: string[], port?: number): Promise<Sent>;
  stop(): Promise<void>;
}

const env = { PATH: "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin" };

function commandsUnder(heading: string, root: string): string {
  const sections = readFileSync(join(root, "docs/mail.md"), "utf8").split(/^##+ /m);
  const section = sections.find((one) => one.startsWith(`${heading}\n`)) ?? "";
  const blocks = Array.from(section.matchAll(/^```sh\n(.*?)^```/gms), ([, block]) => block);
  if (blocks.length === 0) throw new Error(`docs/mail.md has no commands under "${heading}"`);
  return blocks.join("");
}

/**
 * It takes root. `root` is the built package, `debs` a folder with Debian's package of Postfix in it, and `base` the
 * Debian system whose Dovecot is run.
 */
export async function startMailSystem(root: string, debs: string, base = "/"): Promise<MailSystem> {
  const scratch = mkdtempSync(join(tmpdir(), "spamml-mail-"));
  const isolation = ["--mount", "--net", "--uts", "--ipc", "--pid", "--kill-child"];
  const script = ["sh", join(root, "scripts/mail-system/sandbox.sh"), scratch, root, debs, process.execPath, base];
  const sandbox = spawn("unshare", [...isolation, ...script], { env });
  const complaints = text(sandbox.stderr);
  const ended = once(sandbox, "close").then(() => rmdirSync(scratch));
  if (!(await Promise.race([once(sandbox.stdout, "data"), ended])))
    throw new Error(`the mail system did not start: ${await complaints}`);

  const entry = [`--target=${sandbox.pid}`, "-m", "-n", "-u", "-i", `--pid=/proc/${sandbox.pid}/ns/pid_for_children`];
  const sh: MailSystem["sh"] = async (commands, input = "") => {
    // Another process may have its number by now.
    if (sandbox.exitCode !== null || sandbox.signalCode !== null) throw new Error("the mail system has ended");
    const child = spawn("nsenter", [...entry, "sh", "-ec", commands], { env });
    child.stdin.on("error", () => {}).end(input);
    const [out, err, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
    if (status !== 0) throw new Error(`${commands} exited with ${status}: ${err}`);
    return out;
  };
  return {
    sh,
    follow: (heading, user = "root") =>
      sh(
        `cd /usr/local/lib/node_modules/spamml/docs/recipes; runuser -u ${user} -- sh -e`,
        commandsUnder(heading, root),
      ),
    send: async (recipient, mails, port = 25) =>
      JSON.parse(await sh(`send.mjs ${port} '${recipient}'`, JSON.stringify(mails))),
    async stop() {
      sandbox.stdin.end();
      await ended;
    },
  };
}
