import type { Command } from "commander";
import { addGroup, option } from "./common";
import { numberThat, wholeNumber } from "./values";

/** With a weak penalty, a few users' lists would be learned by heart, and nothing be left to suggest. */
export const SUGGEST_DEFAULTS = { top: 20, rank: 10, iterations: 10, regularization: 1, confidence: 10 };

export type SuggestFlags = Partial<typeof SUGGEST_DEFAULTS> & { suggest?: boolean; seed?: number };

export function addSuggestions(command: Command): void {
  const { top, rank, iterations, regularization, confidence } = SUGGEST_DEFAULTS;
  const positive = numberThat((value) => value >= 1e-6 && value <= 1e6, "a number from 0.000001 to 1,000,000");
  addGroup(
    command,
    "Suggestions, by alternating least squares:",
    option("--suggest", "list whom this user would probably block or allow, going by the other users").conflicts([
      "allow",
      "block",
      "remove",
      "import",
      "server",
    ]),
    option("--top <n>", `how many (default: ${top})`, wholeNumber(1, 1e7)),
    option("--rank <n>", `factors for each user and sender (default: ${rank})`, wholeNumber(1, 200)),
    option("--iterations <n>", `(default: ${iterations})`, wholeNumber(1, 1000)),
    option("--regularization <x>", `MLlib's regParam (default: ${regularization})`, positive),
    option("--confidence <x>", `what a named sender weighs more; MLlib's alpha (default: ${confidence})`, positive),
    option("--seed <n>", "for the first factors (default: 11)", wholeNumber(0, 2 ** 32 - 1)),
  );
}
