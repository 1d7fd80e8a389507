// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the shells' own expansions
import type { CommandReference, FlagReference } from "./reference";

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const isRequired = ({ value }: FlagReference): boolean => value.startsWith("<");
const brief = (description: string): string => description.replace(/ \(default: .*/, "");
const operandChoices = ({ operands }: CommandReference): string[] => operands.flatMap(({ choices }) => choices);

function bashCases(command: CommandReference): string[] {
  const { name, flags, takesPaths } = command;
  const offer = (choices: string[], paths: boolean): string =>
    paths ? "paths=1" : `words=${quoted(choices.join(" "))}`;
  return [
    ...flags
      .filter(isRequired)
      .map(
        ({ names, choices, takesPath }) =>
          `${names.map((flag) => `${name}:${flag}:*`).join("|")}) ${offer(choices, takesPath)} ;;`,
      ),
    `${name}:*:-) ${offer(
      flags.flatMap(({ names }) => names),
      false,
    )} ;;`,
    `${name}:*) ${offer(operandChoices(command), takesPaths)} ;;`,
  ];
}

/** Paths are left to readline, which knows how to quote them. */
const bash = (commands: CommandReference[]): string[] => [
  "_spamml() {",
  "  local now=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} command=${COMP_WORDS[1]} words= paths=",
  "  if [[ $now == = ]]; then now=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD-2]}; fi",
  "  ((COMP_CWORD > 1)) || command=",
  "  case $command:$before:${now:0:1} in",
  "    :*:-) words='--help --version' ;;",
  `    :*) words=${quoted(commands.map(({ name }) => name).join(" "))} ;;`,
  ...commands.flatMap(bashCases).map((line) => `    ${line}`),
  "  esac",
  '  COMPREPLY=($(compgen -W "$words" -- "$now"))',
  "  [[ $paths ]] || compopt +o default 2>/dev/null",
  "  return 0",
  "}",
  "complete -o default -F _spamml spamml",
];

function zshSpecs(command: CommandReference): string[] {
  const action = (choices: string[], paths: boolean): string =>
    paths ? "_files" : choices.length > 0 ? `(${choices.join(" ")})` : "";
  const flags = command.flags.flatMap((flag) => {
    const help = `[${brief(flag.description).replace(/[[\]:\\]/g, "\\$&")}]`;
    const value = isRequired(flag) ? `:value:${action(flag.choices, flag.takesPath)}` : "";
    return flag.names.map((name) => `*${name}${value && name.startsWith("--") ? "=" : ""}${help}${value}`);
  });
  const operands = action(operandChoices(command), command.takesPaths);
  return [...flags, ...(operands ? [`*:operand:${operands}`] : [])].map(quoted);
}

/** It works both as a file in $fpath and when it is sourced. */
const zsh = (commands: CommandReference[]): string[] => [
  "#compdef spamml",
  "_spamml() {",
  `  local -a names=(${commands.map(({ name, summary }) => quoted(`${name}:${summary}`)).join(" ")})`,
  "  if ((CURRENT == 2)); then _describe command names; return; fi",
  "  shift words",
  "  ((CURRENT--))",
  "  case $words[1] in",
  ...commands.map((command) => `    ${command.name}) _arguments ${zshSpecs(command).join(" \\\n      ")} ;;`),
  "  esac",
  "}",
  'if [[ $funcstack[1] == _spamml ]]; then _spamml "$@"; else compdef _spamml spamml; fi',
];

function fishLines(command: CommandReference): string[] {
  const { name, summary, flags, takesPaths } = command;
  const offer = (choices: string[], paths: boolean): string => (paths ? "-F" : `-f -a ${quoted(choices.join(" "))}`);
  const own = `-n ${quoted(`__spamml_is ${name}`)}`;
  return [
    `-n __fish_use_subcommand -a ${name} -d ${quoted(summary)}`,
    `${own} ${offer(operandChoices(command), takesPaths)}`,
    ...flags.map((flag) => {
      const names = flag.names.map((one) => one.replace(/^--?/, (dashes) => (dashes === "-" ? "-s " : "-l ")));
      const value = isRequired(flag) ? ` -r ${offer(flag.choices, flag.takesPath)}` : "";
      return `${own} ${names.join(" ")}${value} -d ${quoted(brief(flag.description))}`;
    }),
  ];
}

const fish = (commands: CommandReference[]): string[] => [
  "function __spamml_is",
  "    set -l words (commandline -opc)",
  '    test "$words[2]" = $argv[1]',
  "end",
  ...["-n __fish_use_subcommand -f", ...commands.flatMap(fishLines)].map((line) => `complete -c spamml ${line}`),
];

const WRITERS = { bash, zsh, fish };

export const completionScript = (shell: keyof typeof WRITERS, commands: CommandReference[]): string =>
  `${WRITERS[shell](commands).join("\n")}\n`;
