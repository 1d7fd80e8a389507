import { afterAll, beforeAll } from "vitest";
import { type MailSystem, startMailSystem } from "../../scripts/mail-system/system";
import { lines, program, ROOT, texts } from "../helpers";

const debs = process.env.SPAMML_DEBS;
const isPossible = debs !== undefined && process.getuid?.() === 0;
if (!isPossible && process.env.SPAMML_NO_SKIPS)
  throw new Error("the mail system needs root and SPAMML_DEBS, and no test may be skipped");

/** It takes root, and Debian's package of Postfix in the folder that $SPAMML_DEBS names. */
export const hasMailSystem = isPossible && ["dovecot", "sievec", "spamc", "curl", "ip"].every(program);

/** A mail system for the tests of one suite, in which these sections of docs/mail.md have been followed. */
export function mailSystem(...headings) {
  const system = {} as MailSystem;
  beforeAll(async () => {
    Object.assign(system, await startMailSystem(ROOT, debs, process.env.SPAMML_DEBIAN));
    for (const kind of ["spam", "normal"])
      await system.sh(`mkdir -p /srv/training; cat >/srv/training/${kind}`, lines(texts(kind, 150)));
    for (const heading of headings) await system.follow(heading);
  });
  afterAll(() => system.stop?.());
  return system;
}

export const SLOWLY = { timeout: 90_000, interval: 100 };

export const withId = (id, mail) => `Message-ID: <${id}@sender.test>\n${mail}`;
