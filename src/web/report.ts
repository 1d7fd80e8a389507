import type { Evaluation } from "../evaluate/evaluate";
import { type Metrics, worstMistakes } from "../evaluate/metrics";
import { finiteCuts } from "../model/verdict";
import { printable } from "../printable";
import { buildPage } from "./page";

export interface ReportData {
  description: string;
  metrics: Metrics;
  /** The score above which the model flags. */
  cut: number;
  spamScores: number[];
  normalScores: number[];
  mistakeCount: number;
  mistakes: { source: string; excerpt: string; isSpam: boolean; probability: number }[];
}

const MAX_MISTAKES = 50;

export function reportPage({ tested, metrics, decision }: Evaluation, description: string): string {
  const cut = finiteCuts(decision).high;
  // Rounded away from the threshold, so that the page's verdicts are the model's.
  const rounded = (score: number): number => (score > cut ? Math.ceil : Math.floor)(score * 1e4) / 1e4;
  const scores = (spam: boolean): number[] =>
    tested.filter(({ isSpam }) => isSpam === spam).map(({ score }) => rounded(score));
  const mistakes = worstMistakes(tested);
  const data: ReportData = {
    description,
    metrics,
    cut,
    spamScores: scores(true),
    normalScores: scores(false),
    mistakeCount: mistakes.length,
    mistakes: mistakes.slice(0, MAX_MISTAKES).map(({ source, excerpt, isSpam, probability }) => ({
      source: printable(source),
      excerpt: printable(excerpt),
      isSpam,
      probability,
    })),
  };
  return buildPage("report", data).html;
}
