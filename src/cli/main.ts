import { CommanderError } from "commander";
import { allowEngineTuning } from "../threads/tuning";
import { Exit, report } from "./exit";
import { runProgram } from "./program";

/** Runs a command line, and gives its exit code. */
export async function run(words: string[]): Promise<number> {
  try {
    return await runProgram(words);
  } catch (error) {
    if (!(error instanceof CommanderError)) return report(error);
    if (error.exitCode === 0) return Exit.done;
    // A slip in a mail server's configuration must not bounce mail.
    return words[0] === "filter" ? (await import("./commands/filter")).passOn() : Exit.badInput;
  }
}

export function main(): void {
  allowEngineTuning();
  // Node's own exit code for a crash is 1, which here means "spam".
  process.on("uncaughtException", (error) => process.exit(report(error)));
  // This stands if the work stalls, and the process ends with nothing left to wait for.
  process.exitCode = Exit.fault;
  void run(process.argv.slice(2)).then((code) => process.exit(code));
}
