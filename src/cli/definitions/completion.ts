import { Argument } from "commander";
import type { Definition } from "./definition";

export const COMPLETION: Definition = {
  summary: "print a script with which a shell completes commands and flags",
  examples: [
    "completion bash > ~/.local/share/bash-completion/completions/spamml",
    "completion zsh > /usr/local/share/zsh/site-functions/_spamml",
    "completion fish > ~/.config/fish/completions/spamml.fish",
  ],
  load: async () => ({ run: (await import("../commands/reference")).completion }),
  define(command) {
    command.addArgument(new Argument("<shell>", "the shell").choices(["bash", "zsh", "fish"]));
  },
};
