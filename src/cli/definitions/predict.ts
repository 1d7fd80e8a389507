import { addDecision, addGroup, HEADINGS, jsonOption, modelOption, option, workersOption } from "../flags/common";
import { addUser, rememberOption } from "../flags/memory";
import { addReading, PATHS } from "../flags/sources";
import { addEngine } from "../flags/training";
import type { Definition } from "./definition";

export const PREDICT: Definition = {
  summary: "classify messages",
  examples: ["predict < email.eml", "predict --explain email.eml", "predict comments.csv --csv > judged.csv"],
  load: () => import("../commands/predict"),
  define(command) {
    command
      .argument(...PATHS)
      .addOption(modelOption())
      .addOption(jsonOption());
    command.addOption(option("--csv", "print CSV: a table with verdict columns added").conflicts(["json", "explain"]));
    command
      .option("--explain", "show what pushed most each way")
      .option("--check", "exit with 1 if any message is spam");
    addUser(command.addOption(rememberOption()).addOption(workersOption()));
    addDecision(command);
    addReading(command);
    addGroup(command, HEADINGS.reading, option("--id-column <column>", "copy this column into the JSON, as id"));
    addEngine(command);
    addGroup(command, HEADINGS.cluster, option("--output <dir>", "where Spark writes the results"));
  },
};
