import { type Command, InvalidArgumentError, Option } from "commander";
import { WEIGHTINGS } from "../features/settings";
import type { Decision } from "../model/model";
import { ALGORITHMS, type Choices, DEFAULT_SEED, OPTIMIZERS, PENALTIES, RECIPES } from "../model/settings";
import { FORMATS, type ReadOptions } from "../sources/entry";
import { LANGUAGES } from "../text/stemmer";

export interface ModelFlags {
  model?: string;
}

export interface SourceFlags extends ReadOptions {
  spam?: string[];
  normal?: string[];
  ham?: string[];
  labelled?: string[];
}

export interface RunFlags {
  workers?: number;
  maxMemory?: number;
  json?: boolean;
}

export interface EngineFlags {
  engine?: "local" | "spark";
  master?: string;
  sparkLog?: boolean;
  /** What stood after `--`. */
  passThrough?: string[];
}

export interface DecisionFlags extends Partial<Decision> {
  maxFalsePositives?: number;
}

export type TrainingFlags = ModelFlags & SourceFlags & Choices & DecisionFlags & RunFlags;

type Parser<T> = (text: string) => T;

export function numberThat(accepts: (value: number) => boolean, expected: string): Parser<number> {
  return (text) => {
    const value =
      text.trim() === "" ? Number.NaN : Number(text.replace(/(?<=^[1-9]\d{0,2}(?:[,_]\d{3})*)[,_](?=\d{3})/g, ""));
    if (!Number.isFinite(value) || !accepts(value)) throw new InvalidArgumentError(`It must be ${expected}.`);
    return value;
  };
}

export const wholeNumber = (least: number, most: number): Parser<number> =>
  numberThat(
    (value) => Number.isInteger(value) && value >= least && value <= most,
    `a whole number from ${least} to ${most}`,
  );

const anyNumber = numberThat(() => true, "a number");
const probability = numberThat((value) => value >= 0 && value <= 1, "a number from 0 to 1");

const band: Parser<[number, number]> = (text) => {
  const [low, high, ...more] = text.split(",").map(probability);
  if (!(low < high) || more.length > 0)
    throw new InvalidArgumentError("It must be two rising probabilities, as in 0.2,0.9.");
  return [low, high];
};

const byteSize: Parser<number> = (text) => {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([mgt])i?b?$/i.exec(text) ?? [];
  if (!unit) throw new InvalidArgumentError("It must be a size such as 500M or 8G.");
  return Number(amount) * 1024 ** ("mgt".indexOf(unit.toLowerCase()) + 2);
};

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** The groups of the help that get their options from more than one place. */
export const HEADINGS = {
  reading: "Reading (only where it cannot be told):",
  sources: "More sources (each may be repeated):",
  verdicts: "Verdicts:",
  cluster: "Cluster (more spark-submit options go after --):",
};

export function addGroup(command: Command, heading: string, ...options: Option[]): void {
  for (const option of options) command.addOption(option.helpGroup(heading));
}

export function option<T>(flags: string, description: string, parser?: (text: string, earlier: T) => T): Option {
  return parser ? new Option(flags, description).argParser(parser) : new Option(flags, description);
}

const oneOf =
  (values: readonly string[]): Parser<string> =>
  (text) => {
    if (values.includes(text.toLowerCase())) return text.toLowerCase();
    throw new InvalidArgumentError(`It must be one of ${values.join(", ")}.`);
  };

const choice = (flags: string, values: readonly string[], note = ""): Option =>
  option(flags, values.join(" | ") + note, oneOf(values));

export const modelOption = (): Option => option("-m, --model <file>", "else $SPAMML_MODEL, else ./spamml.model.json");
export const jsonOption = (): Option => option("--json", "print JSON");
export const workersOption = (): Option =>
  option("--workers <n>", "threads to use (default: all cores)", wholeNumber(1, 256));

export function addReading(command: Command): void {
  addGroup(
    command,
    HEADINGS.reading,
    choice("--format <form>", FORMATS),
    option("--encoding <name>", "such as windows-1251 or gbk"),
    option("--text-column <column>", "by name, or by number from 1"),
    option("--delimiter <character>", "what separates a table's cells"),
  );
}

export function addSources(command: Command): void {
  command.argument("[sources...]", "SPAM NORMAL, or one LABELLED table, index or folder");
  addGroup(
    command,
    HEADINGS.sources,
    option("--spam <path>", "a file, folder or glob of spam", repeated),
    option("--normal <path>", "the same, of normal messages (or --ham)", repeated),
    option("--ham <path>", "", repeated).hideHelp(),
    option("--labelled <path>", "a table, label index or folder", repeated),
  );
  addReading(command);
  addGroup(
    command,
    HEADINGS.reading,
    option("--label-column <column>", "by name, or by number from 1"),
    option("--spam-label <value>", "the label that means spam"),
    option("--dir <folder>", "where a label index's files are"),
  );
}

export function addFeatures(command: Command): void {
  addGroup(
    command,
    "Features:",
    choice("--recipe <name>", RECIPES),
    option("--features <n>", "hash buckets, or words in the vocabulary", anyNumber),
    choice("--weighting <kind>", WEIGHTINGS),
    option("--standardize", "scale each feature to unit variance"),
    option("--normalize", "scale each message to unit length"),
    languageOption(),
  );
}

const LANGUAGE_CODES = "en nl fr de it no pt ru es sv uk".split(" ");

function languageNamed(text: string): string {
  return LANGUAGES[LANGUAGE_CODES.indexOf(text.toLowerCase())] ?? oneOf(LANGUAGES)(text);
}

export const languageOption = (): Option =>
  option("--language <name>", "whose stemmer: english, spanish, …, none", languageNamed);

export function addLearner(command: Command): void {
  addGroup(
    command,
    "Learner:",
    choice("--algorithm <name>", ALGORITHMS),
    choice("--optimizer <name>", OPTIMIZERS),
    choice("--penalty <kind>", PENALTIES),
    option("--regularization <x>", "the penalty's strength (1/C)", anyNumber),
    option("--iterations <n>", "the most to run; for sgd, passes", anyNumber),
    option("--step <x>", "sgd's first step size", anyNumber),
    option("--smoothing <x>", "what bayes adds to each count", anyNumber),
    option("--seed <n>", `for shuffling (default: ${DEFAULT_SEED})`, anyNumber),
  );
}

export function addDecision(command: Command): void {
  addGroup(
    command,
    HEADINGS.verdicts,
    option("--threshold <p>", "spam is above this probability", probability).conflicts("unsure"),
    option("--unsure <low,high>", "call what lies between them unsure", band),
  );
}

export function addTraining(command: Command): void {
  command.addOption(modelOption()).addOption(jsonOption()).addOption(workersOption());
  command.addOption(option("--max-memory <size>", "refuse a job that needs more, as in 8G", byteSize));
  addSources(command);
  addFeatures(command);
  addLearner(command);
  addDecision(command);
  const rate = numberThat((value) => value >= 0 && value < 1, "a rate from 0 to below 1, such as 0.001");
  addGroup(
    command,
    HEADINGS.verdicts,
    option("--max-false-positives <r>", "pick the threshold for this rate", rate).conflicts(["threshold", "unsure"]),
  );
}

export function addEngine(command: Command): void {
  addGroup(
    command,
    HEADINGS.cluster,
    choice("--engine <name>", ["local", "spark"]),
    option("--master <url>", "Spark's master (default: local[*])"),
    option("--spark-log", "show Spark's log"),
  );
}
