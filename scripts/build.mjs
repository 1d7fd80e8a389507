import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { bundleAll } from "./bundle.mjs";
import { runTypeScript } from "./run-typescript.mjs";

console.error("Building spamml and its corpus…");

await bundleAll();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "scripts/tsconfig.types.json"], {
  stdio: "inherit",
});
if (runTypeScript("scripts/corpora.ts") !== 0) process.exit(1);

writeFileSync("dist/spamml.1", execFileSync(process.execPath, ["bin/spamml.js", "man"]));

const mails = ["prize", "pharmacy", "meeting", "newsletter"].map((name) => `corpora/samples/${name}.eml`);
execFileSync(
  process.execPath,
  ["scripts/cache-bytecode.mjs", "predict", "--model", "starter", "-", ...mails.slice(1)],
  {
    input: readFileSync(mails[0]),
    stdio: "pipe",
  },
);
