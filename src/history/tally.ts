import { type Entry, isCorrection, keyOf } from "./entry";

export interface Counts {
  judged: number;
  flagged: number;
  unsure: number;
  /** Corrections toward spam: what was missed. */
  learnedSpam: number;
  /** Corrections toward normal: what was wrongly flagged. */
  learnedNormal: number;
}

export interface Week extends Counts {
  /** Its Monday, in UTC. */
  week: string;
}

export const DAY_MS = 86_400_000;
const NONE: Counts = { judged: 0, flagged: 0, unsure: 0, learnedSpam: 0, learnedNormal: 0 };
export const COUNTS = Object.keys(NONE) as (keyof Counts)[];

export const dayOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

/** Counts one day's entries. Of a mail's corrections only the last counts, so that a slip of the hand does not. */
export class DayTally {
  private readonly verdicts = { ...NONE };
  private readonly corrections = new Map<string, Entry["action"]>();

  add(entry: Entry): void {
    if (isCorrection(entry)) this.corrections.set(keyOf(entry), entry.action);
    else {
      this.verdicts.judged++;
      if (entry.label === "spam") this.verdicts.flagged++;
      if (entry.label === "unsure") this.verdicts.unsure++;
    }
  }

  get counts(): Counts {
    const counts = { ...this.verdicts };
    for (const action of this.corrections.values())
      if (action !== "forgot") counts[action === "learned-spam" ? "learnedSpam" : "learnedNormal"]++;
    return counts;
  }
}

function mondayOf(day: string): number {
  const time = Date.parse(day);
  return time - ((new Date(time).getUTCDay() + 6) % 7) * DAY_MS;
}

/** Oldest first, with the empty weeks between. */
export function weeksOf(days: [day: string, counts: Counts][]): Week[] {
  const mondays = days.map(([day]) => mondayOf(day)).sort((a, b) => a - b);
  const weekAt = (monday: number): number => (monday - mondays[0]) / (7 * DAY_MS);
  const length = mondays.length > 0 ? weekAt(mondays[mondays.length - 1]) + 1 : 0;
  const weeks = Array.from({ length }, (_, at): Week => ({ week: dayOf(mondays[0] + 7 * at * DAY_MS), ...NONE }));
  for (const [day, counts] of days) for (const name of COUNTS) weeks[weekAt(mondayOf(day))][name] += counts[name] ?? 0;
  return weeks;
}
