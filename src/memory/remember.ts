import { followLinks } from "../atomic-file";
import { MEMORY } from "../constants";
import { errorText } from "../errors";
import type { Model } from "../model/model";
import { withinLimit } from "./choose";
import { appendLessons, memoryPath, readMemory, rewriteMemory } from "./file";
import { checkMemoryIsThere } from "./learn";
import type { Lesson } from "./lesson";
import { withLock } from "./lock";

/** While the file is being rewritten, this many may wait. A flood past that is not remembered. */
const MAX_WAITING = 5000;

export const limitOf = ({ remembered }: Model): number => remembered?.limit ?? MEMORY.limit;

/** Drops what is past the limit. The caller holds the memory's lock. */
export function trimMemory(target: string, limit: number): void {
  rewriteMemory(target, withinLimit([...readMemory(memoryPath(target)).values()], limit));
}

/** Adds verdicts to a model's memory. A fault in it must not hold up a mail, so nothing here fails: it says so, once. */
export class Rememberer {
  private waiting: Lesson[] = [];
  private writing: Promise<void> | undefined;
  private lastNotice = "";

  /** `model` gives the model in use. A mail may be waiting for the process to end, so by default it has little patience. */
  constructor(
    private readonly path: string,
    private readonly model: () => Model,
    private readonly notify: (notice: string) => void,
    private readonly patienceMs = 2000,
  ) {}

  /** The promise is kept once they are written, and need not be waited for. */
  add(lessons: Lesson[]): Promise<void> {
    if (this.waiting.length < MAX_WAITING) for (const lesson of lessons) this.waiting.push(lesson);
    if (this.waiting.length > 0) this.writing ??= this.write();
    return this.written();
  }

  written(): Promise<void> {
    return this.writing ?? Promise.resolve();
  }

  private async write(): Promise<void> {
    // Those of one turn of the event loop share one write.
    await new Promise(setImmediate);
    while (this.waiting.length > 0) {
      const lessons = this.waiting.splice(0);
      try {
        const target = followLinks(this.path);
        const limit = limitOf(this.model());
        // A new file would hide that the old one is missing.
        checkMemoryIsThere(target, this.model());
        const add = (): void => {
          if (appendLessons(target, lessons) > MEMORY.slack * limit) trimMemory(target, limit);
        };
        await withLock(memoryPath(target), add, { patienceMs: this.patienceMs });
      } catch (error) {
        const notice = `Some mail was not remembered. ${errorText(error)}`;
        if (notice !== this.lastNotice) this.notify(notice);
        this.lastNotice = notice;
      }
    }
    this.writing = undefined;
  }
}
