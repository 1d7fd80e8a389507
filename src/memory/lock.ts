import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { isRunning, scratchPath } from "../atomic-file";
import { atPath, errorCode, TryLaterError } from "../errors";

/** Whether a process on another machine still runs cannot be known, so its lock is trusted for this long. */
const FOREIGN_LIFETIME_MS = 120_000;
/** Dovecot kills a program after ten seconds. */
const PATIENCE_MS = 8000;
const MAX_PAUSE_MS = 200;

function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

/** When a process started, which tells it from a later one with its number. "dead" for one not yet reaped. */
function birthOf(pid: number): string {
  const fields = attempt(() => readFileSync(`/proc/${pid}/stat`, "latin1").split(") ").at(-1)?.split(" "));
  return !fields ? "" : /^[ZX]/.test(fields[0]) ? "dead" : fields[19];
}

/** Process numbers mean something only on one machine, and within one container of it. */
function realm(): string {
  return `${hostname()}-${attempt(() => readlinkSync("/proc/self/ns/pid")) ?? ""}`.replace(/[^\w-]/g, "");
}

function isAbandoned(lock: string, owner: string): boolean {
  const [pid, birth, where] = owner.split(".");
  if (where !== realm())
    return Date.now() - (attempt(() => statSync(join(lock, owner)).mtimeMs) ?? Date.now()) > FOREIGN_LIFETIME_MS;
  const now = birthOf(Number(pid));
  return !isRunning(Number(pid)) || (now !== "" && now !== birth);
}

function release(lock: string, owner: string): void {
  attempt(() => unlinkSync(join(lock, owner)));
  attempt(() => rmdirSync(lock));
}

/**
 * Another user's folder cannot be emptied, but it can be renamed. All who find it abandoned pick the same new name,
 * which stays taken, so only the first succeeds.
 */
function setAside(lock: string, seen: Stats): void {
  const identity = ({ ino, mtimeMs }: Stats): string => `${ino}-${Math.floor(mtimeMs)}`;
  const aside = join(dirname(lock), `.${basename(lock)}.${identity(seen)}.dead`);
  attempt(() => {
    if (identity(statSync(lock)) !== identity(seen)) return;
    renameSync(lock, aside);
    // Its own user may have cleared it, and taken it anew, just now.
    if (identity(statSync(aside)) !== identity(seen)) renameSync(aside, lock);
  });
}

function clearIfAbandoned(lock: string): void {
  const seen = attempt(() => statSync(lock));
  if (!seen) return;
  const owners = attempt(() => readdirSync(lock));
  const dead = owners?.filter((owner) => isAbandoned(lock, owner)) ?? [];
  for (const owner of dead) release(lock, owner);
  if (owners?.length === 0) attempt(() => rmdirSync(lock));
  const isStuck = owners
    ? dead.some((owner) => existsSync(join(lock, owner)))
    : Date.now() - seen.mtimeMs > FOREIGN_LIFETIME_MS;
  if (isStuck) setAside(lock, seen);
}

function tryToTake(claim: string, lock: string): boolean {
  try {
    renameSync(claim, lock);
    return true;
  } catch (error) {
    if (!["ENOTEMPTY", "EEXIST", "EPERM"].includes(errorCode(error) ?? "")) throw error;
  }
  clearIfAbandoned(lock);
  return false;
}

export interface Waiting<T> {
  patienceMs?: number;
  /** Asked while the lock is another's. Its result, if it has one, stands for the job's. */
  instead?(): T | undefined;
}

/**
 * Runs `job` while no other process does so for `path`. The lock is a folder with one file in it, named for its owner.
 * Renaming a folder onto it succeeds only while it is empty, and a dead owner's file is removed by name,
 * so two processes that both find the lock stale cannot both take it.
 */
export async function withLock<T>(
  path: string,
  job: () => T | Promise<T>,
  { patienceMs = PATIENCE_MS, instead }: Waiting<T> = {},
): Promise<T> {
  const lock = `${path}.lock`;
  const owner = [process.pid, birthOf(process.pid), realm(), Math.random().toString(36).slice(2)].join(".");
  const claim = scratchPath(path);
  const start = Date.now();
  try {
    atPath(path, () => {
      mkdirSync(claim);
      // Whatever the umask, other users must be able to see whose lock it is.
      attempt(() => chmodSync(claim, (statSync(claim).mode & 0o7777) | 0o055));
      writeFileSync(join(claim, owner), "");
    });
    while (!atPath(lock, () => tryToTake(claim, lock))) {
      const result = instead?.();
      if (result !== undefined) return result;
      const waited = Date.now() - start;
      if (waited > patienceMs) throw new TryLaterError(`${path}: another spamml is still changing it; try again later`);
      // Many that ask often would take the processor from the one that they wait for.
      await new Promise((resolve) =>
        setTimeout(resolve, Math.min(MAX_PAUSE_MS, 20 + waited / 4) * (0.5 + Math.random())),
      );
    }
  } finally {
    rmSync(claim, { recursive: true, force: true });
  }
  try {
    return await job();
  } finally {
    release(lock, owner);
  }
}
