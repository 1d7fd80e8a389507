import { Command } from "commander";
import { version } from "../../package.json";
import { OFF_SWITCH } from "../message/files/kinds";
import { printable } from "../printable";
import { COMMANDS } from "./definitions/all";
import { write, writeError } from "./output";

const EXAMPLES = ["train spam.txt normal.txt", "predict < email.eml", "eval --split 0.8"];

const exampleLines = (examples: string[]): string => ["\nExamples:", ...examples].join("\n  spamml ");

/** With `--engine spark`, what follows `--` is for spark-submit. */
function splitPassThrough(words: string[]): [own: string[], passThrough: string[]] {
  const gap = words.indexOf("--");
  const isSpark = words
    .slice(0, gap)
    .some((word, at) => word === "--engine=spark" || (word === "--engine" && words[at + 1] === "spark"));
  return gap >= 0 && isSpark ? [words.slice(0, gap), words.slice(gap + 1)] : [words, []];
}

/** The command that is meant, even where flags wrongly stand before it. */
export function commandIn(words: string[]): string | undefined {
  const commands = words.filter((word, at) => Object.hasOwn(COMMANDS, word) && !/^(?:-m|--model)$/.test(words[at - 1]));
  return commands[0] ?? words.find((word) => Object.hasOwn(COMMANDS, word));
}

/** Runs a command line, and gives its exit code. Wrong usage throws commander's own error. */
export async function runProgram(commandLine: string[]): Promise<number> {
  const [words, passThrough] = splitPassThrough(commandLine);
  const program = new Command("spamml")
    .description("A trainable spam classifier for mail, texts and comments.")
    .version(version);
  program.exitOverride().addHelpText("after", exampleLines(EXAMPLES)).showHelpAfterError("See spamml --help.");
  program.configureHelp({ subcommandTerm: (command) => command.name() });
  program.configureOutput({
    writeOut: write,
    writeErr: writeError,
    outputError: (text) =>
      writeError(
        `spamml: ${text
          .replace(/^error: /, "")
          .split("\n")
          .map(printable)
          .join("\n")}`,
      ),
  });
  let exitCode = 0;
  const isOne = Object.hasOwn(COMMANDS, words[0]);
  for (const [name, { summary, examples, define, load }] of Object.entries(COMMANDS)) {
    if (isOne && name !== words[0]) continue;
    const command = program.command(name).description(summary).showHelpAfterError(`See spamml ${name} --help.`);
    define(command.addHelpText("after", exampleLines(examples)));
    command.action(async () => {
      const flags =
        command.opts().config === undefined ? command.opts() : (await import("./config")).configuredFlags(command);
      // In the environment, it reaches every thread and every place that reads a mail.
      if (flags.attachments === false) process.env[OFF_SWITCH] = "1";
      exitCode = (await (await load()).run(command.args, { ...flags, passThrough } as never)) ?? 0;
    });
  }
  await program.parseAsync(words, { from: "user" });
  return exitCode;
}
