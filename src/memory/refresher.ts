import { errorText } from "../errors";
import { Pool } from "../threads/pool";
import type { Refreshed } from "./outcome";
import { type RefreshOptions, refresh, refreshWords } from "./refresh";

const HOUR_MS = 3_600_000;
/** Corrections come in bursts. */
const LEAST_PAUSE_MS = 1000;
/** It rests this many times as long as it last worked. */
const REST = 10;

export class RefreshTasks {
  refresh(path: string, options: RefreshOptions): Promise<Refreshed> {
    return refresh(path, { ...options, workers: 1 });
  }
}

/** In a thread of its own, so that this one goes on judging. */
export async function refreshAside(path: string, options: RefreshOptions = {}): Promise<Refreshed> {
  const pool = new Pool({ job: "refresh", tasks: RefreshTasks, setup: undefined, size: 1 });
  try {
    pool.start();
    return await pool.run("refresh", path, options);
  } finally {
    pool.close();
  }
}

/** Refreshes a model's file whenever enough is new. It never fails: it says what happened. */
export class Refresher {
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<void> | undefined;
  private isWanted = false;
  private isStopped = false;
  private restsUntil = 0;
  private lastNotice = "";

  /** `changed` hears that the file has a new model. */
  constructor(
    private readonly path: string,
    private readonly notify: (notice: string) => void,
    private readonly changed: () => void = () => {},
  ) {}

  /** Says that the memory may have something new. From then on it also looks once an hour. */
  poke(): void {
    if (this.isWanted) return;
    this.isWanted = true;
    if (!this.running) this.schedule();
  }

  /** Ends its work. With `looksOnce`, as for a single sweep, it first does what is due. */
  async stop(looksOnce = false): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    await this.running;
    if (looksOnce) await this.look();
  }

  private schedule(): void {
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const pause = this.isWanted ? Math.max(LEAST_PAUSE_MS, this.restsUntil - Date.now()) : HOUR_MS;
    this.timer = setTimeout(() => {
      this.isWanted = false;
      this.running = this.look().then(() => {
        this.running = undefined;
        this.schedule();
      });
    }, pause).unref();
  }

  private async look(): Promise<void> {
    const start = Date.now();
    let notice = "";
    try {
      const result = await refreshAside(this.path, { whenDue: true });
      if (result.outcome === "refreshed") this.changed();
      if (result.outcome === "refreshed" || result.outcome === "worse") notice = refreshWords(this.path, result);
    } catch (error) {
      notice = `The model was not refreshed. ${errorText(error)}`;
    }
    if (notice && notice !== this.lastNotice) this.notify(notice);
    this.lastNotice = notice;
    this.restsUntil = Date.now() + REST * (Date.now() - start);
  }
}
