import { addGroup, HEADINGS, modelOption, option, workersOption } from "../flags/common";
import { addSources } from "../flags/sources";
import { addFeatures } from "../flags/training";
import { repeated } from "../flags/values";
import type { Definition } from "./definition";

export const EXPORT: Definition = {
  summary: "write vectors as LIBSVM, weights as JSON, or word vectors",
  examples: ["export spam.txt normal.txt --recipe hashing -o vectors.libsvm", "export --weights -o weights.json"],
  load: () => import("../commands/export"),
  define(command) {
    command.addOption(modelOption()).option("--weights", "the model's weights, not vectors");
    command.option("-o, --output <file>", "where to write (default: standard output)").addOption(workersOption());
    addSources(command);
    addGroup(command, HEADINGS.sources, option("--unlabelled <path>", "messages to write with the label 0", repeated));
    addFeatures(command);
  },
};
