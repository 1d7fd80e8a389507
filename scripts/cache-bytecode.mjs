// Runs the command line that it is given, and then stores the bytecode of all that ran, for bin/load.js to start from.
import { writeFileSync } from "node:fs";
import { CACHE, heading, loaded } from "../bin/load.js";
import "../bin/spamml.js";

process.on("exit", () => {
  for (const [name, { script, code }] of loaded) {
    const bytecode = script.createCachedData();
    writeFileSync(`dist/${name}.${CACHE}`, Buffer.concat([Buffer.from(heading(code)), code, bytecode, bytecode]));
  }
});
