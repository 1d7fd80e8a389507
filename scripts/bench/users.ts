import { linkSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { memoryPath } from "../../src/memory/file";
import { type Mail, saveByClass } from "./corpus";
import { HOME, median, printTable, sh } from "./shell";
import { check, startSpamd, tell } from "./spamd-client";
import { spamml } from "./tools";

const USERS = 1000;
const CORRECTIONS = 100;
/** So many users really make their corrections. The others get links to those files, which the server cannot tell. */
const ORIGINALS = 20;

async function medianTime(count: number, job: (at: number) => Promise<unknown>): Promise<string> {
  const times: number[] = [];
  for (let at = 0; at < count; at++) {
    const start = performance.now();
    await job(at);
    times.push(performance.now() - start);
  }
  return `${median(times).toFixed(1)} ms`;
}

/** Each correction contradicts the shared model, which makes a user's layer as large as it gets. */
export async function users(mails: Mail[]): Promise<void> {
  saveByClass(mails);
  sh(spamml().train);
  const { server, address } = await startSpamd(undefined, "--allow-tell", "--users", "users");
  const contrary = mails.slice(0, ORIGINALS * CORRECTIONS).map((mail) => ({ ...mail, isSpam: !mail.isSpam }));
  const journal = (user: number): string => memoryPath(join(HOME, "users", `user${user}`));
  const ownMail = (user: number): Mail => contrary[user % contrary.length];
  const checkAsUser = async (user: number): Promise<void> => {
    if ((await check(address, ownMail(user), `user${user}`)) !== ownMail(user).isSpam)
      throw new Error(`a correction of user${user} was not followed`);
  };
  try {
    const correcting = await medianTime(contrary.length, (at) => tell(address, contrary[at], `user${at % ORIGINALS}`));
    for (let user = ORIGINALS; user < USERS; user++) linkSync(journal(user % ORIGINALS), journal(user));
    const rows = [
      ["a correction", correcting],
      ["a user's first mail", await medianTime(USERS, checkAsUser)],
      ["a user's later mail", await medianTime(5 * USERS, (at) => checkAsUser(at % USERS))],
      ["a mail for no user", await medianTime(USERS, (at) => check(address, ownMail(at)))],
    ];
    const peak = Number(/^VmHWM:\s+(\d+)/m.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))?.[1]) / 1024;
    printTable(
      `${USERS.toLocaleString("en")} users with ${CORRECTIONS} corrections each`,
      ["work", "median, or peak"],
      [...rows, ["memory", `${peak.toFixed(0)} MiB`]],
    );
  } finally {
    server.kill();
  }
}
