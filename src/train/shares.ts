import type { Rows } from "../features/rows";

/** The numbers of the blocks that each thread starts with, and a shared mark for each block that a thread has taken. */
export interface Shares {
  lanes: number[][];
  taken: Uint32Array;
}

/** Runs of neighbouring blocks, of about equal size. Neighbours are mostly of one class, which saves adding up sums. */
export function shareOut(blocks: { rows: Rows }[], lanes: number): number[][] {
  const total = blocks.reduce((sum, { rows }) => sum + rows.buckets.length, 1);
  const shares = Array.from({ length: lanes }, (): number[] => []);
  let before = 0;
  for (const [at, { rows }] of blocks.entries()) {
    shares[Math.floor((lanes * (before + rows.buckets.length / 2)) / total)].push(at);
    before += rows.buckets.length;
  }
  return shares.filter((own) => own.length > 0);
}

/** A thread's own blocks, and then the others' from their far ends, so that no thread waits for a slower one. */
export function workOrder({ lanes }: Shares, lane: number): number[] {
  const others = [...lanes.slice(lane + 1), ...lanes.slice(0, lane)];
  return [...lanes[lane], ...others.flatMap((share) => [...share].reverse())];
}

/** True for just one thread, until the marks are cleared. */
export const take = ({ taken }: Shares, block: number): boolean => Atomics.exchange(taken, block, 1) === 0;
