import type { Columns } from "../features/columns";
import { columnCount } from "../features/columns";
import type { Rows } from "../features/rows";
import type { FeatureSettings } from "../features/settings";
import { Role } from "../features/tally-values";
import { Vectorizer } from "../features/vectorizer";
import { type Corpus, locator } from "./corpus";

export interface ColumnStatistics {
  means: Float64Array;
  /** Of the sample, as Spark has it. */
  variances: Float64Array;
  nonZeros: Uint32Array;
}

/** Gives each message's vector to `visit`. `areTraining` says that the messages are among the columns' counts. */
export function forEachVector(
  corpus: Corpus,
  messages: Int32Array,
  vectorizer: Vectorizer,
  areTraining: boolean,
  visit: (message: number, rows: Rows) => void,
): void {
  const locate = locator(corpus.blocks);
  for (const message of messages) {
    const [block, row] = locate(message);
    vectorizer.read(
      corpus.blocks[block],
      row,
      !areTraining ? Role.unseen : corpus.isSpam[message] ? Role.spam : Role.normal,
    );
    visit(message, corpus.blocks[block]);
  }
}

export function columnStatistics(
  corpus: Corpus,
  messages: Int32Array,
  columns: Columns,
  settings: FeatureSettings,
  areTraining: boolean,
): ColumnStatistics {
  const size = columnCount(columns);
  const [sums, squares, nonZeros] = [new Float64Array(size), new Float64Array(size), new Uint32Array(size)];
  const vectorizer = new Vectorizer(columns, settings);
  forEachVector(corpus, messages, vectorizer, areTraining, () =>
    vectorizer.forEach((entry, value) => {
      const column = vectorizer.columns[entry];
      if (column < 0 || value === 0) return;
      sums[column] += value;
      squares[column] += value * value;
      nonZeros[column]++;
    }),
  );
  const { length } = messages;
  return {
    means: sums.map((sum) => sum / length),
    variances: squares.map(
      (square, column) => Math.max(0, square - sums[column] ** 2 / length) / Math.max(1, length - 1),
    ),
    nonZeros,
  };
}
