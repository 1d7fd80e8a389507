import { jsonOption, modelOption, option } from "../flags/common";
import { addSources } from "../flags/sources";
import { wholeNumber } from "../flags/values";
import type { Definition } from "./definition";

export const INSPECT: Definition = {
  summary: "show what a model is; given messages, also its strongest words",
  examples: ["inspect", "inspect spam.txt normal.txt --top 30", "inspect --similar mortgage"],
  load: () => import("../commands/inspect"),
  define(command) {
    command.addOption(modelOption()).addOption(jsonOption());
    command.addOption(option("--top <n>", "words to show each way (default: 15)", wholeNumber(1, 1e7)));
    command.option("--similar <word>", "list its neighbours, in a model of --recipe word2vec");
    addSources(command);
  },
};
