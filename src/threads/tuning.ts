/**
 * Every thread compiles the same code for itself. With V8's usual eagerness to inline, that takes a third of all the
 * processor time of a run of seconds. Its helpers for garbage collection, too, only compete with threads that are busy.
 * They change while compilers run, which not every flag bears: `--max-inlined-bytecode-size` then crashes V8.
 */
export const FLAGS = [
  "--max-inlined-bytecode-size-cumulative=200",
  "--interrupt-budget=250000",
  "--semi-space-growth-factor=16",
  "--no-parallel-scavenge",
];

let isAllowed = false;

/** For the command line, whose process is its own; a program that uses the library keeps its engine as it is. */
export function allowEngineTuning(): void {
  // The flags are those of Node 20's V8. Later ones have a cheaper compiler for short runs, and other flags.
  isAllowed = process.versions.v8.startsWith("11.");
}

/** Call it once the threads have booted: with other flags, V8 rejects the stored bytecode of Node's own modules. */
export function tuneForShortRuns(): void {
  if (!isAllowed) return;
  isAllowed = false;
  const { setFlagsFromString }: typeof import("node:v8") = require("node:v8");
  setFlagsFromString(FLAGS.join(" "));
}
