import { InputError } from "../errors";
import { displayName } from "./input";
import type { Remarks, Skip } from "./messages";
import type { SourceReport } from "./reader";

export interface SourceCount extends SourceReport {
  spam: number;
  normal: number;
  unlabelled: number;
  skipped: number;
}

const MAX_NAMED_SKIPS = 100;

/** Counts what each source gave, names what was skipped, and objects to a source that gave nothing. */
export class Census {
  readonly sources: SourceCount[];
  skipped = 0;
  private readonly firstSkips: (Skip | undefined)[] = [];

  constructor(
    reports: SourceReport[],
    private readonly notify: (notice: string) => void,
  ) {
    this.sources = reports.map((report) => ({ ...report, spam: 0, normal: 0, unlabelled: 0, skipped: 0 }));
  }

  count(origin: number, isSpam: boolean | undefined, messages = 1): void {
    this.sources[origin][isSpam === undefined ? "unlabelled" : isSpam ? "spam" : "normal"] += messages;
  }

  total(kind: "spam" | "normal" | "unlabelled"): number {
    return this.sources.reduce((sum, source) => sum + source[kind], 0);
  }

  hear({ skips, notices }: Remarks): void {
    for (const notice of notices) this.notify(notice);
    for (const skip of skips) {
      this.sources[skip.origin].skipped++;
      this.firstSkips[skip.origin] ??= skip;
      this.skipped++;
      // When a whole source fails, the error at the end says so.
      if (skip.source === this.sources[skip.origin].path) continue;
      if (this.skipped <= MAX_NAMED_SKIPS) this.notify(`Skipped ${displayName(skip.source)}: ${skip.reason}.`);
      if (this.skipped === MAX_NAMED_SKIPS + 1) this.notify("More are skipped, and only counted from here on.");
    }
  }

  /** Throws if any source had no usable message. */
  finish(): void {
    const problems = this.sources.flatMap(({ path, spam, normal, unlabelled }, origin) => {
      if (spam + normal + unlabelled > 0) return [];
      const skip = this.firstSkips[origin];
      if (skip?.source === path) return `${displayName(path)}: ${skip.reason}`;
      const cause = skip
        ? `none of its messages could be read (${skip.reason})`
        : "it is empty; name one that has messages";
      return `${displayName(path)}: ${cause}`;
    });
    for (const problem of problems.slice(0, -1)) this.notify(problem);
    if (problems.length > 0) throw new InputError(problems[problems.length - 1]);
  }
}
