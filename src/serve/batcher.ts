import { setTimeout } from "node:timers/promises";

/** A flood past this is dropped. */
const MAX_WAITING = 5000;

/** Hands on what it is given, a batch at a time: what comes while one is being handled makes the next. */
export class Batcher<T> {
  private readonly waiting: T[] = [];
  private last: Promise<void> = Promise.resolve();
  private working: Promise<void> | undefined;

  /** `handle` must not fail, and must end its calls in the order that they were made. */
  constructor(
    private readonly handle: (batch: T[]) => Promise<void>,
    private readonly pauseMs: number,
  ) {}

  add(item: T): void {
    if (this.waiting.length < MAX_WAITING) this.waiting.push(item);
    this.working ??= this.work();
  }

  /** Ends once all that was added before has been handled, however much comes meanwhile. */
  flush(): Promise<void> {
    if (this.waiting.length > 0) this.last = this.handle(this.waiting.splice(0));
    return this.last;
  }

  private async work(): Promise<void> {
    while (this.waiting.length > 0) {
      await this.flush();
      await setTimeout(this.pauseMs, undefined, { ref: false });
    }
    this.working = undefined;
  }
}
