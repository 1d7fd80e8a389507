import type { Decision } from "../model/model";
import { finiteCuts, type Verdict } from "../model/verdict";

/** SpamAssassin's usual threshold, which existing rules have built in. */
export const REQUIRED = 5;

/** A verdict as mail systems know it. */
export interface Status {
  isSpam: boolean;
  /** The score, shifted so that the model's threshold is at `REQUIRED`, to one decimal. */
  points: number;
  probability?: number;
  /** Never has "yes" in it: Sieve rules look for that anywhere in the header. */
  symbol: string;
}

export const SKIPPED: Status = { isSpam: false, points: 0, symbol: "SPAMML_SKIPPED" };

export function statusOf({ label, score, probability }: Verdict, decision: Decision): Status {
  const isSpam = label === "spam";
  const points = Math.max(-999, Math.min(999, Math.round(10 * (score - finiteCuts(decision).high + REQUIRED)) / 10));
  // Exim compares the two numbers itself, so rounding must not carry the points across.
  return {
    isSpam,
    points: isSpam ? Math.max(points, REQUIRED) : Math.min(points, REQUIRED - 0.1),
    probability,
    symbol: `SPAMML_${label.toUpperCase()}`,
  };
}

export function statusHeaders({ isSpam, points, probability, symbol }: Status): string[] {
  const scores = `score=${points.toFixed(1)} required=${REQUIRED.toFixed(1)} tests=${symbol}`;
  const detail = probability === undefined ? "skipped=limit" : `probability=${probability.toFixed(4)}`;
  return [`X-Spam-Flag: ${isSpam ? "YES" : "NO"}`, `X-Spam-Status: ${isSpam ? "Yes" : "No"}, ${scores} ${detail}`];
}
