let isAllowed = false;

/** For the command line, whose process is its own; a program that uses the library keeps its engine as it is. */
export function allowEngineTuning(): void {
  isAllowed = true;
}

/**
 * Every thread compiles the same code for itself. With V8's usual eagerness to inline, that takes a third of all
 * the processor time of a run of seconds, on the cores that the threads need.
 */
export function tuneForShortRuns(): void {
  if (!isAllowed) return;
  isAllowed = false;
  const { setFlagsFromString }: typeof import("node:v8") = require("node:v8");
  setFlagsFromString("--max-inlined-bytecode-size=150 --max-inlined-bytecode-size-cumulative=200");
}
