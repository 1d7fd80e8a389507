import { jsonOption, modelOption, workersOption } from "../flags/common";
import { limitOption } from "../flags/memory";
import type { Definition } from "./definition";

export const REFRESH: Definition = {
  summary: "fit the model again from all that it remembers",
  examples: ["refresh", "refresh --undo"],
  load: () => import("../commands/refresh"),
  define(command) {
    command
      .addOption(modelOption())
      .addOption(jsonOption())
      .option("--undo", "put back the model from before the last refresh");
    command.addOption(limitOption().conflicts("undo")).addOption(workersOption());
  },
};
