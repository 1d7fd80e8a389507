import { Command, Option } from "commander";
import { version } from "../../package.json";
import { printable } from "../printable";
import {
  addDecision,
  addEngine,
  addFeatures,
  addGroup,
  addReading,
  addSources,
  addTraining,
  HEADINGS,
  jsonOption,
  languageOption,
  modelOption,
  numberThat,
  option,
  repeated,
  wholeNumber,
  workersOption,
} from "./options";
import { write, writeError } from "./output";

/** A command's module. It is loaded only when the command is run, and gives the exit code if that is not 0. */
interface Runner {
  run(paths: string[], flags: never): Promise<number | undefined>;
}

interface Definition {
  summary: string;
  define(command: Command): void;
  load(): Promise<Runner>;
}

const PATHS = ["[paths...]", "files, folders or globs (default: standard input)"] as const;
const folds = (description: string): Option => option("--folds <k>", description, wholeNumber(2, 100_000));

const COMMANDS: Record<string, Definition> = {
  train: {
    summary: "fit a model to spam and normal messages",
    load: () => import("./commands/train"),
    define(command) {
      addTraining(command);
      addEngine(command);
    },
  },
  predict: {
    summary: "classify messages",
    load: () => import("./commands/predict"),
    define(command) {
      command
        .argument(...PATHS)
        .addOption(modelOption())
        .addOption(jsonOption());
      command.addOption(
        option("--csv", "print CSV: a table with verdict columns added").conflicts(["json", "explain"]),
      );
      command
        .option("--explain", "show what pushed most each way")
        .option("--check", "exit with 1 if any message is spam");
      command.addOption(workersOption());
      addDecision(command);
      addReading(command);
      addEngine(command);
      addGroup(command, HEADINGS.cluster, option("--output <dir>", "where Spark writes the results"));
    },
  },
  eval: {
    summary: "measure how well it does on messages that it has not seen",
    load: () => import("./commands/eval"),
    define(command) {
      const share = numberThat((value) => value > 0 && value < 1, "a share between 0 and 1, such as 0.8");
      addGroup(
        command,
        "Testing:",
        option("--split <share>", "train on this share (default: 0.8)", share).conflicts(["folds", "train"]),
        folds("cross-validate instead").conflicts("train"),
        option("--no-train", "test the saved model instead"),
        option("--errors", "list the mistakes, worst first"),
        option("--report <file>", "write an HTML page with curves"),
        option("--predictions <file>", "write each verdict as a line of JSON"),
      );
      addTraining(command);
    },
  },
  tune: {
    summary: "try a grid of settings, and write the best model",
    load: () => import("./commands/tune"),
    define(command) {
      const grid = option("--grid <name=a,b>", 'as in "recipe=best,hashing penalty=l1,l2"', repeated);
      addGroup(command, "Search:", grid, folds("for cross-validation (default: 5)"));
      addTraining(command);
    },
  },
  inspect: {
    summary: "show what a model is; given messages, also its strongest words",
    load: () => import("./commands/inspect"),
    define(command) {
      command.addOption(modelOption()).addOption(jsonOption());
      command.addOption(option("--top <n>", "words to show each way (default: 15)", wholeNumber(1, 1e7)));
      addSources(command);
    },
  },
  preprocess: {
    summary: "print each message's cleaned words, one message a line",
    load: () => import("./commands/preprocess"),
    define(command) {
      command
        .argument(...PATHS)
        .addOption(languageOption())
        .addOption(jsonOption());
      command.option("-m, --model <file>", "use this model's language");
      addReading(command);
    },
  },
  export: {
    summary: "write vectors as LIBSVM, or weights as JSON",
    load: () => import("./commands/export"),
    define(command) {
      command.addOption(modelOption()).option("--weights", "the model's weights, not vectors");
      command.option("-o, --output <file>", "default: standard output").addOption(workersOption());
      addSources(command);
      addGroup(
        command,
        HEADINGS.sources,
        option("--unlabelled <path>", "messages to write with the label 0", repeated),
      );
      addFeatures(command);
    },
  },
  filter: {
    summary: "copy one mail from input to output, with verdict headers",
    load: () => import("./commands/filter"),
    define(command) {
      addDecision(command.addOption(modelOption()));
    },
  },
  learn: {
    summary: "take a correction at once",
    load: () => import("./commands/learn"),
    define(command) {
      command
        .argument(...PATHS)
        .addOption(new Option("--spam", "these messages are spam").conflicts(["normal", "ham"]));
      command.option("--normal", "these messages are normal (or --ham)").addOption(new Option("--ham").hideHelp());
      addReading(command.addOption(modelOption()).addOption(jsonOption()));
    },
  },
  forget: {
    summary: "take a correction back",
    load: async () => ({ run: (await import("./commands/learn")).forget }),
    define(command) {
      addReading(
        command
          .argument(...PATHS)
          .addOption(modelOption())
          .addOption(jsonOption()),
      );
    },
  },
  serve: {
    summary: "keep a model loaded, for a browser or a mail server",
    load: () => import("./commands/serve"),
    define(command) {
      command.addOption(modelOption());
      addGroup(
        command,
        "Web:",
        option("--http [[host:]port]", "a page and POST /classify (default: 8025)"),
        option("--allow-host <name>", "another name that it is reached by", repeated),
      );
      addGroup(
        command,
        "Mail:",
        option("--spamd [[host:]port|path]", "SpamAssassin's protocol (default: 783)"),
        option("--allow-tell", "let clients send corrections"),
      );
      addGroup(
        command,
        "Limits:",
        option(
          "--idle-timeout <seconds>",
          "drop a silent client (default: 30)",
          numberThat((value) => value > 0 && value <= 86_400, "from above 0 to 86400"),
        ),
        option("--max-connections <n>", "at once (default: 256)", wholeNumber(1, 100_000)),
      );
      addDecision(command);
    },
  },
};

const EXAMPLES = `
Examples:
  spamml train spam.txt normal.txt
  spamml predict < email.eml
  spamml eval --split 0.8`;

/** With `--engine spark`, what follows `--` is for spark-submit. */
function splitPassThrough(words: string[]): [own: string[], passThrough: string[]] {
  const gap = words.indexOf("--");
  const isSpark = words
    .slice(0, gap)
    .some((word, at) => word === "--engine=spark" || (word === "--engine" && words[at + 1] === "spark"));
  return gap >= 0 && isSpark ? [words.slice(0, gap), words.slice(gap + 1)] : [words, []];
}

/** Runs a command line, and gives its exit code. Wrong usage throws commander's own error. */
export async function runProgram(commandLine: string[]): Promise<number> {
  const [words, passThrough] = splitPassThrough(commandLine);
  const program = new Command("spamml")
    .description("A trainable spam classifier for mail, texts and comments.")
    .version(version);
  program.exitOverride().addHelpText("after", EXAMPLES).showHelpAfterError("See spamml --help.");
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
  for (const [name, { summary, define, load }] of Object.entries(COMMANDS)) {
    if (isOne && name !== words[0]) continue;
    const command = program.command(name).description(summary).showHelpAfterError(`See spamml ${name} --help.`);
    define(command);
    command.action(async () => {
      exitCode = (await (await load()).run(command.args, { ...command.opts<object>(), passThrough } as never)) ?? 0;
    });
  }
  await program.parseAsync(words, { from: "user" });
  return exitCode;
}
