import { setTimeout } from "node:timers/promises";

/** A flood past this is dropped. */
const MAX_WAITING = 5000;

/** Hands on what it is given, a batch at a time: what comes while one is being handled makes the next. */
export class Batcher<T> {
  private readonly waiting: T[] = [];
  private working: Promise<void> | undefined;

  /** `handle` must not fail. */
  constructor(
    private readonly handle: (batch: T[]) => Promise<void>,
    private readonly pauseMs: number,
  ) {}

  add(item: T): void {
    if (this.waiting.length < MAX_WAITING) this.waiting.push(item);
    this.working ??= this.work();
  }

  /** Hands on what waits, without the pause. */
  async flush(): Promise<void> {
    if (this.waiting.length > 0) await this.handle(this.waiting.splice(0));
  }

  private async work(): Promise<void> {
    while (this.waiting.length > 0) {
      await this.flush();
      await setTimeout(this.pauseMs, undefined, { ref: false });
    }
    this.working = undefined;
  }
}
