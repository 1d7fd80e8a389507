import type { Option } from "commander";
import { addDecision, modelOption, option } from "../flags/common";
import { rememberOption } from "../flags/memory";
import { addAttachmentSwitch } from "../flags/sources";
import type { Definition } from "./definition";

export const levelOption = (): Option => option("--level", "add X-Spam-Level too, with a star for each point");

export const FILTER: Definition = {
  summary: "copy one mail from input to output, with verdict headers",
  examples: ["filter -m ~/.spamml/model.json < email.eml > marked.eml", "filter --level --threshold 0.99 < email.eml"],
  load: () => import("../commands/filter"),
  define(command) {
    addDecision(command.addOption(modelOption()).addOption(levelOption()).addOption(rememberOption()));
    addAttachmentSwitch(command);
  },
};
