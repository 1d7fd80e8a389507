// Runs the command line that it is given, and then stores the bytecode of all that ran, for bin/spamml.js to start from.
import { writeFileSync } from "node:fs";
import loaded from "../bin/spamml.js";

process.on("exit", () => {
  for (const [name, { script }] of loaded) writeFileSync(`dist/${name}.cache`, script.createCachedData());
});
