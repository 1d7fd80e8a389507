import { uidSet } from "../../sources/imap/session";
import { examine } from "./examine";
import { fetchKeys } from "./keys";
import type { Action, Pass } from "./pass";
import type { Box, Move } from "./state";
import { keysIn, uidsIn } from "./survey";

const OTHER: Record<Box, Box> = { inbox: "junk", junk: "inbox" };
const ACTIONS: Record<Box, Action> = { junk: "moved", inbox: "restored" };

/** Takes mails out of the open folder once they have been copied. */
async function removeCopied({ session, settings }: Pass, path: string, uids: number[]): Promise<void> {
  const [deed, set] = [`remove copied mail from ${path}`, uidSet(uids)];
  if (session.has("UIDPLUS")) {
    await session.run(deed, (client) => client.messageDelete(set, { uid: true }));
    return;
  }
  // A plain EXPUNGE would also take whatever else is marked as deleted.
  await session.run(deed, (client) => client.messageFlagsAdd(set, ["\\Deleted"], { uid: true }));
  settings.notify(
    `The server has neither MOVE nor UIDPLUS, so what was moved also stays in ${path}, marked as deleted.`,
  );
}

/** The moves whose copies lie in the other folder, and are the same to the byte as any original that is left. */
async function findCopied(pass: Pass, to: Box, moves: Move[]): Promise<Move[]> {
  const { session, state } = pass;
  const [{ floor }] = moves;
  await session.reopen(state[to]);
  const newcomers = (await session.search({ uid: `${floor}:*`, deleted: false })).filter((uid) => uid >= floor);
  const copies = new Map(await fetchKeys(session, newcomers));
  const copied: Move[] = [];
  for (const move of moves) {
    const [copy] = [...copies].find(([, key]) => key === move.key) ?? [];
    if (copy === undefined) continue;
    copies.delete(copy);
    const original = await bytesOf(pass, OTHER[to], move.uid);
    if (!original?.length || (await bytesOf(pass, to, copy))?.equals(original)) copied.push(move);
  }
  return copied;
}

/** Gives the moves that are proved to be made. The library reports some refusals as success, so that is no proof. */
async function transfer(pass: Pass, to: Box, moves: Move[]): Promise<Move[]> {
  const { session, state } = pass;
  const [{ path }, from] = [state[to], state[OTHER[to]]];
  const uidsOf = (some: Move[]): number[] => some.map(({ uid }) => uid);
  const canMove = session.has("MOVE");
  const { uidMap } = await session.run(`move mail to ${path}`, (client) =>
    client[canMove ? "messageMove" : "messageCopy"](uidSet(uidsOf(moves)), path, { uid: true }),
  );
  const done = uidMap ? moves.filter(({ uid }) => uidMap.has(uid)) : await findCopied(pass, to, moves);
  if (canMove || done.length === 0) return done;
  await session.reopen(from, true);
  await removeCopied(pass, from.path, uidsOf(done));
  return done;
}

function noteDone({ state }: Pass, moves: Move[]): void {
  for (const { uid, to } of moves) state[OTHER[to]].keys.delete(uid);
  const twins = { junk: keysIn(state, "inbox"), inbox: keysIn(state, "junk") };
  for (const { key, to, run } of moves) {
    state.homes.set(key, twins[to].has(key) ? "unclear" : to);
    if (to === "inbox") continue;
    if (state.lastRun.id !== run) state.lastRun = { id: run, keys: [] };
    state.lastRun.keys.push(key);
  }
}

/** Moves a batch of mails from the other folder, and gives the UIDs that they had there. The caller saves the state. */
export async function moveMails(pass: Pass, to: Box, uids: number[]): Promise<number[]> {
  const { session, state, run } = pass;
  if (pass.settings.isDryRun || uids.length === 0) return uids;
  const from = state[OTHER[to]];
  await session.reopen(from, true);
  // The owner may have dealt with a mail while it was being judged.
  const untouched = to === "junk" ? { flagged: false, answered: false } : {};
  const still = await session.search({ uid: uidSet(uids), deleted: false, ...untouched });
  if (still.length === 0) return [];
  const floor = await session.nextUid(state[to].path);
  state.moving = still.map((uid) => ({ key: from.keys.get(uid) ?? "", uid, to, floor, run }));
  pass.save();
  const done = await transfer(pass, to, state.moving);
  noteDone(pass, done);
  state.moving = [];
  return done.map(({ uid }) => uid);
}

async function bytesOf({ session, state }: Pass, box: Box, uid: number): Promise<Buffer | undefined> {
  await session.reopen(state[box]);
  return (await session.fetch([uid], { source: true }, "source"))[0]?.source;
}

/** Removes the original of a half-made move, if it is still there and `copy` is the same to the byte. */
async function finishCopy(pass: Pass, { uid, to }: Move, copy: number): Promise<boolean> {
  const from = pass.state[OTHER[to]];
  const original = await bytesOf(pass, OTHER[to], uid);
  if (!original) return true;
  if (!(await bytesOf(pass, to, copy))?.equals(original)) return false;
  if (pass.settings.isDryRun) return true;
  await pass.session.reopen(from, true);
  await removeCopied(pass, from.path, [uid]);
  return true;
}

/** Finds out how far the moves of a pass that was cut off had come, and finishes those that had begun. */
export async function settleMoves(pass: Pass, isRenumbered: boolean): Promise<void> {
  const { state, settings } = pass;
  if (state.moving.length === 0) return;
  const [{ to }] = state.moving;
  const from = OTHER[to];
  const done = new Map<number, Move>();
  for (const move of state.moving) {
    if (isRenumbered) {
      state.homes.set(move.key, "unclear");
      continue;
    }
    const [copy] = uidsIn(state, to, (key, uid) => key === move.key && uid >= move.floor && !done.has(uid));
    if (copy !== undefined && (await finishCopy(pass, move, copy))) done.set(copy, move);
    else if (!state[from].keys.has(move.uid)) {
      // Back under a new UID, it was moved and its owner has undone that.
      const isBack = uidsIn(state, from, (key, uid) => key === move.key && uid > move.uid).length > 0;
      state.homes.set(move.key, isBack ? to : "unclear");
    }
  }
  noteDone(pass, [...done.values()]);
  state.moving = [];
  for await (const batch of examine(pass, state[to], [...done.keys()]))
    for (const { facts } of batch) settings.report({ ...facts, action: ACTIONS[to] });
}
