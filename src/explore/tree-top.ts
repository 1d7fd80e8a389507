import { reasonName } from "../explain/reason-names";
import { type GroupName, groupsOf } from "../features/settings";
import { type Forest, nodeValue } from "../model/forest";
import type { Fitted } from "../model/model";
import { LEAF } from "../optimize/trees/nodes";

/** How many questions deep the top of a tree goes. */
const LEVELS = 4;

/** A node, with the training messages that reached it. */
export interface TreeNode {
  spam: number;
  normal: number;
  /** The log-odds of a message that ends here. In a forest, what they would be if every tree moved it as far. */
  score: number;
  isLeaf: boolean;
  /** A leaf has none of these three, and below the top they are left out. */
  question?: Question;
  yes?: TreeNode;
  no?: TreeNode;
}

export interface Question {
  group: GroupName;
  bucket: number;
  /** Null if none of the messages has the feature. */
  feature: string | null;
  /** The answer is yes above this value. */
  threshold: number;
}

/** The columns that the top of the first tree asks about. */
export function topColumns({ columns, yes }: Forest): Set<number> {
  const below = (node: number, level: number): number[] =>
    level === LEVELS || columns[node] === LEAF
      ? []
      : [columns[node], ...below(node + 1, level + 1), ...below(yes[node], level + 1)];
  return new Set(below(0, 0));
}

/** The top of the first tree. `buckets` and `nameOf` go by column. */
export function treeTop(
  model: Fitted,
  forest: Forest,
  buckets: Uint32Array,
  nameOf: (column: number) => string | undefined,
): TreeNode {
  const groups = groupsOf(model.settings);
  const isAlone = forest.roots.length === 1;
  const describe = (node: number, level: number): TreeNode => {
    const score = model.intercept + forest.slope * (nodeValue(forest, node, isAlone) - nodeValue(forest, 0, isAlone));
    const column = forest.columns[node];
    const facts = { spam: forest.spam[node], normal: forest.normal[node], score, isLeaf: column === LEAF };
    if (facts.isLeaf || level === LEVELS) return facts;
    const [bucket, name] = [buckets[column], nameOf(column)];
    const { name: group } = groups.findLast(({ first }) => first <= bucket) ?? groups[0];
    const feature = name === undefined ? null : reasonName(group, name);
    return {
      ...facts,
      question: { group, bucket, feature, threshold: forest.thresholds?.[node] ?? 0 },
      yes: describe(forest.yes[node], level + 1),
      no: describe(node + 1, level + 1),
    };
  };
  return describe(0, 0);
}

export interface ForestFacts {
  trees: number;
  leaves: number;
  /** The most questions on a path. */
  depth: number;
  /** How many features the questions are about. */
  askedAbout: number;
}

export function forestFacts({ columns, roots, yes }: Forest): ForestFacts {
  const depths = new Uint32Array(columns.length);
  const asked = columns.filter((column) => column !== LEAF);
  columns.forEach((column, node) => {
    if (column !== LEAF) depths[node + 1] = depths[yes[node]] = depths[node] + 1;
  });
  return {
    trees: roots.length,
    leaves: columns.length - asked.length,
    depth: depths.reduce((most, depth) => Math.max(most, depth), 0),
    askedAbout: new Set(asked).size,
  };
}
