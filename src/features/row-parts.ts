import type { Rows } from "./rows";
import { WINDOW_SLOTS } from "./windows";

/** For each group in turn, where a stretch of its features starts and ends, counted from the start of the row. */
export type Stretches = number[];

export const sizeOf = (stretches: Stretches, group: number): number => stretches[2 * group + 1] - stretches[2 * group];

/** The whole of each of a row's first `groups` groups. A group that the row does not have is empty. */
export function wholeStretches(rows: Rows, row: number, groups: number = rows.groups): Stretches {
  const first = row * rows.groups;
  const stretches: Stretches = [];
  for (let edge = 0; edge < 2 * groups; edge++)
    stretches.push((rows.starts[first + Math.min(rows.groups, (edge + 1) >> 1)] - rows.starts[first]) | 0);
  return stretches;
}

/** A row of only these stretches of another. */
export function partOfRow(rows: Rows, row: number, stretches: Stretches): Rows {
  const groups = stretches.length / 2;
  const first = rows.starts[row * rows.groups];
  const starts = new Uint32Array(groups + 1);
  for (let group = 0; group < groups; group++) starts[group + 1] = starts[group] + sizeOf(stretches, group);
  const cut = (values: Uint32Array): Uint32Array => {
    const kept = new Uint32Array(starts[groups]);
    for (let group = 0; group < groups; group++)
      kept.set(values.subarray(first + stretches[2 * group], first + stretches[2 * group + 1]), starts[group]);
    return kept;
  };
  return { count: 1, groups, starts, buckets: cut(rows.buckets), counts: rows.counts && cut(rows.counts) };
}

/** A copy of one row, by itself. With `groups`, it has as many as another format version. */
export function singleRow(rows: Rows, row: number, groups: number = rows.groups): Rows {
  const edges = rows.edges?.slice(row * WINDOW_SLOTS, (row + 1) * WINDOW_SLOTS);
  return { ...partOfRow(rows, row, wholeStretches(rows, row, groups)), edges };
}
