import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { randomNumbers } from "../../src/optimize/random";
import { percent } from "../../src/wording";
import { HOME, median, printTable, SPAMML, sh } from "./shell";

const [USERS, SENDERS, NAMED, TASTES, ASKED] = [1000, 2000, 100, 8, 10];
/** The share of a user's choices that go against their taste. */
const WHIMS = 0.1;

/** Made-up users, each of one of a few tastes. A taste blocks about half of the senders, and allows the rest. */
export function suggestions(): void {
  const random = randomNumbers(11);
  const blocks = Array.from({ length: TASTES }, () => Array.from({ length: SENDERS }, () => random() < 0.5));
  mkdirSync(join(HOME, "alike"));
  for (let user = 0; user < USERS; user++) {
    const senders = new Set<number>();
    // Some senders write to many more people than others.
    while (senders.size < NAMED) senders.add(Math.floor(SENDERS * random() ** 2));
    const lines = Array.from(senders, (sender) => {
      const isBlocked = blocks[user % TASTES][sender] !== random() < WHIMS;
      return `${isBlocked ? "block" : "allow"} news@s${sender}.example\n`;
    });
    writeFileSync(join(HOME, "alike", `u${user}.senders`), lines.join(""));
  }
  const times: number[] = [];
  const areRight = Array.from({ length: ASKED }, (_, user) => {
    const start = performance.now();
    const lines = sh(`${SPAMML} senders --suggest --users alike --user u${user} --json`).trimEnd().split("\n");
    times.push((performance.now() - start) / 1000);
    return lines
      .map((line) => JSON.parse(line))
      .map(({ sender, action }) => blocks[user % TASTES][Number(/\d+/.exec(sender))] === (action === "block"));
  }).flat();
  printTable(
    `Suggestions among ${USERS} made-up users with ${NAMED} senders each`,
    ["suggestions", "that suit the user's taste", "seconds a user"],
    [[areRight.length, percent(areRight.filter(Boolean).length / areRight.length), median(times).toFixed(1)]],
  );
}
