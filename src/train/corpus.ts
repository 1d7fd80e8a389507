import type { ByClass } from "../features/columns";
import { hashRow, type Rows, sharedWords } from "../features/rows";
import { countsTerms, type FeatureSettings, groupsOf } from "../features/settings";
import { WINDOW_SLOTS } from "../features/windows";
import type { Block } from "./block";

/** Labelled messages, as features only. They are numbered through the blocks, from 0. */
export interface Corpus {
  blocks: Rows[];
  isSpam: Uint8Array;
  /** Equal for messages with the same text. */
  textIdentities: Float64Array;
  /** Equal for messages with the same text and the same features. */
  rowIdentities: Float64Array;
  /** The names of the header fields that occur. */
  fields?: string[];
  /** More messages, for word vectors to learn from. */
  unlabelled?: Pick<Corpus, "blocks" | "textIdentities">;
}

/** The messages that one fit uses. */
export interface Selection {
  blocks: Block[];
  /** The message at each position of the training matrix. */
  messages: Int32Array;
  counts: ByClass;
}

const BLOCK_ROWS = 256;

/** Single rows with `groups` groups each, as one block. */
function blockOf(singles: Rows[], groups: number, hasCounts: boolean): Rows {
  const starts = sharedWords(singles.length * groups + 1);
  const buckets = sharedWords(singles.reduce((sum, rows) => sum + rows.starts[groups], 0));
  const counts = hasCounts ? sharedWords(buckets.length).fill(1) : undefined;
  const edges = sharedWords(singles.length * WINDOW_SLOTS);
  for (const [row, rows] of singles.entries()) {
    const first = starts[row * groups];
    for (let group = 1; group <= groups; group++) starts[row * groups + group] = first + rows.starts[group];
    buckets.set(rows.buckets.subarray(0, rows.starts[groups]), first);
    if (rows.counts) counts?.set(rows.counts.subarray(0, rows.starts[groups]), first);
    if (rows.edges) edges.set(rows.edges, row * WINDOW_SLOTS);
  }
  return { count: singles.length, groups, starts, buckets, counts, edges };
}

/** A corpus of messages that are single rows already. */
export function corpusOf(
  messages: { rows: Rows; isSpam: boolean | undefined; identity: number }[],
  settings: FeatureSettings,
): Corpus {
  const singles = messages.map(({ rows }) => rows);
  return {
    blocks: Array.from({ length: Math.ceil(singles.length / BLOCK_ROWS) }, (_, block) =>
      blockOf(
        singles.slice(block * BLOCK_ROWS, (block + 1) * BLOCK_ROWS),
        groupsOf(settings).length,
        countsTerms(settings),
      ),
    ),
    isSpam: Uint8Array.from(messages, ({ isSpam }) => Number(isSpam)),
    textIdentities: Float64Array.from(messages, ({ identity }) => identity),
    rowIdentities: Float64Array.from(singles, (rows) => hashRow(rows, 0, 0)),
  };
}

export function allMessages(corpus: Corpus): Int32Array {
  return new Int32Array(corpus.isSpam.length).map((_, message) => message);
}

export function countByClass(isSpam: Uint8Array, messages?: Int32Array): ByClass {
  const spam = messages ? messages.reduce((sum, at) => sum + isSpam[at], 0) : isSpam.reduce((sum, one) => sum + one, 0);
  return { spam, normal: (messages ?? isSpam).length - spam };
}

/**
 * Keeps one of each set of copies: a copy left in the counts would undo leaving a message out of them.
 * The order comes from the content, so that the order of the input cannot matter.
 */
export function select(corpus: Corpus, chosen: Int32Array): Selection {
  const { rowIdentities, isSpam } = corpus;
  const compare = (a: number, b: number): number => rowIdentities[a] - rowIdentities[b] || isSpam[a] - isSpam[b];
  const messages = chosen
    .slice()
    .sort(compare)
    .filter((message, at, sorted) => at === 0 || compare(message, sorted[at - 1]) !== 0);
  const positions = new Int32Array(isSpam.length).fill(-1);
  messages.forEach((message, position) => {
    positions[message] = position;
  });
  let end = 0;
  const blocks = corpus.blocks.map((rows) => {
    end += rows.count;
    return { rows, isSpam: isSpam.slice(end - rows.count, end), positions: positions.slice(end - rows.count, end) };
  });
  return { blocks, messages, counts: countByClass(isSpam, messages) };
}

/** Finds a message's block and row by its number. */
export function locator(blocks: { count: number }[]): (message: number) => [block: number, row: number] {
  const firsts = [0];
  for (const { count } of blocks) firsts.push(firsts[firsts.length - 1] + count);
  const blockOf = new Int32Array(firsts[blocks.length]);
  for (let block = 0; block < blocks.length; block++) blockOf.fill(block, firsts[block], firsts[block + 1]);
  return (message) => [blockOf[message], message - firsts[blockOf[message]]];
}
