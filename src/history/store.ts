import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { followLinks, writeAtomically } from "../atomic-file";
import { atPath, errorText, fileError, InputError } from "../errors";
import { byTime, type Entry, isCorrection, type NewEntry } from "./entry";
import { appendLines, entriesIn, giveToOwnerOf, makePrivateFolder } from "./files";
import { type Counts, DAY_MS, DayTally, dayOf, type Week, weeksOf } from "./tally";

// A folder beside the model, with a file of JSON lines for each day. So nothing is ever rewritten: a day that expires
// is replaced by its counts, which name nobody.

export const DEFAULT_DAYS = 90;
const VERSION = 1;
const SETTINGS = "settings.json";
/** Some 50,000 verdicts. Past this, only corrections are added to a day. */
const MAX_DAY_BYTES = 64 * 2 ** 20;
const [ENTRIES, COUNTED] = [".jsonl", ".counts.json"];

export const historyPath = (model: string): string => `${followLinks(model)}.history`;

function readJson<T extends object>(path: string): Partial<T> {
  try {
    return { ...JSON.parse(readFileSync(path, "utf8")) };
  } catch (error) {
    throw error instanceof SyntaxError ? new InputError(`${path}: it is damaged; remove it`) : fileError(path, error);
  }
}

/** What was judged and learned with one model. */
export class History {
  readonly folder: string;
  private expiredOn = "";
  private lastNotice = "";
  private readonly counted = new Map<string, { size: number; counts: Counts }>();

  constructor(
    private readonly model: string,
    private readonly notify: (notice: string) => void,
  ) {
    this.folder = historyPath(model);
  }

  get exists(): boolean {
    return existsSync(this.folder);
  }

  /** How long entries are kept. At 0, none are made. It is stored, so that all commands agree on it. */
  get days(): number {
    const path = join(this.folder, SETTINGS);
    if (!existsSync(path)) return DEFAULT_DAYS;
    const { version = VERSION, days = DEFAULT_DAYS } = readJson<{ version: number; days: number }>(path);
    if (version > VERSION) throw new InputError(`${this.folder}: it has a newer format version; upgrade spamml`);
    if (!Number.isInteger(days) || days < 0) throw new InputError(`${path}: it is damaged; remove it`);
    return days;
  }

  keep(days: number): void {
    atPath(this.folder, () => {
      makePrivateFolder(this.folder, this.model);
      this.write(SETTINGS, { version: VERSION, days });
      this.expire();
    });
  }

  /** Erases the entries and the counts. The setting stays. */
  clear(): void {
    atPath(this.folder, () => {
      for (const ending of [ENTRIES, COUNTED]) for (const day of this.daysWith(ending)) this.remove(day + ending);
    });
  }

  /** Never fails, as a fault here must not hold up a mail. It says so instead, once. */
  add(entries: NewEntry[], now = Date.now()): void {
    try {
      if (entries.length === 0 || this.days === 0) return;
      const time = new Date(now).toISOString();
      makePrivateFolder(this.folder, this.model);
      appendLines(join(this.folder, dayOf(now) + ENTRIES), this.folder, (size) => {
        const isFull = size > MAX_DAY_BYTES;
        if (isFull) this.noticeOnce(`${this.folder}: it is full for ${dayOf(now)}, and takes only corrections.`);
        return (isFull ? entries.filter(isCorrection) : entries).map((entry) => JSON.stringify({ time, ...entry }));
      });
      if (this.expiredOn !== dayOf(now)) this.expire(now);
    } catch (error) {
      this.noticeOnce(`The history was not written. ${errorText(fileError(this.folder, error))}`);
    }
  }

  /** Oldest first, from a time on. A server goes on judging between the batches. */
  async *read(since = 0): AsyncGenerator<Entry[]> {
    const from = new Date(since).toISOString();
    atPath(this.folder, () => this.expire());
    for (const day of this.daysWith(ENTRIES))
      if (day >= dayOf(since))
        for await (const entries of this.readDay(day)) yield entries.filter(({ time }) => time >= from).sort(byTime);
  }

  /** All that happened to one message, oldest first. */
  async find(id: string): Promise<Entry[]> {
    const found: Entry[] = [];
    for await (const entries of this.read()) found.push(...entries.filter((entry) => entry.id === id));
    return found;
  }

  /** With the days that have expired. */
  async weeks(): Promise<Week[]> {
    const days = new Map<string, Counts>();
    for (const day of this.daysWith(COUNTED)) days.set(day, readJson(join(this.folder, day + COUNTED)) as Counts);
    for (const day of this.daysWith(ENTRIES)) {
      const size = statSync(join(this.folder, day + ENTRIES), { throwIfNoEntry: false })?.size ?? 0;
      let known = this.counted.get(day);
      if (known?.size !== size) {
        const tally = new DayTally();
        for await (const entries of this.readDay(day)) for (const entry of entries) tally.add(entry);
        known = { size, counts: tally.counts };
        this.counted.set(day, known);
      }
      days.set(day, known.counts);
    }
    return weeksOf([...days]);
  }

  /** Replaces each day that is too old by its counts. */
  expire(now = Date.now()): void {
    const { days } = this;
    this.expiredOn = dayOf(now);
    for (const day of this.daysWith(ENTRIES)) {
      if (days > 0 && day >= dayOf(now - days * DAY_MS)) return;
      const path = join(this.folder, day + ENTRIES);
      const tally = new DayTally();
      for (const entries of entriesIn(path)) for (const entry of entries) tally.add(entry);
      try {
        // Another process may have done all this meanwhile, and left nothing to count.
        if (existsSync(path)) this.write(day + COUNTED, tally.counts);
      } finally {
        this.remove(day + ENTRIES);
      }
    }
  }

  private async *readDay(day: string): AsyncGenerator<Entry[]> {
    const path = join(this.folder, day + ENTRIES);
    try {
      for (const entries of entriesIn(path)) {
        yield entries;
        await new Promise(setImmediate);
      }
    } catch (error) {
      throw fileError(path, error);
    }
  }

  private daysWith(ending: string): string[] {
    const names = this.exists ? atPath(this.folder, () => readdirSync(this.folder)) : [];
    const days = names.filter((name) => name.slice(10) === ending).map((name) => name.slice(0, 10));
    return days.filter((day) => new Date(day).toJSON()?.startsWith(day)).sort();
  }

  private write(name: string, value: object): void {
    const path = join(this.folder, name);
    writeAtomically(path, `${JSON.stringify(value)}\n`);
    giveToOwnerOf(this.folder, path);
  }

  private remove(name: string): void {
    rmSync(join(this.folder, name), { force: true });
  }

  private noticeOnce(notice: string): void {
    if (notice !== this.lastNotice) this.notify(notice);
    this.lastNotice = notice;
  }
}
