import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { bundleAll } from "./bundle.mjs";
import { runTypeScript } from "./run-typescript.mjs";

console.error("Building spamml and its corpus…");

await bundleAll();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "scripts/tsconfig.types.json"], {
  stdio: "inherit",
});
if (runTypeScript("scripts/corpora.ts") !== 0) process.exit(1);

writeFileSync("dist/spamml.1", execFileSync(process.execPath, ["bin/spamml.js", "man"]));

const [prize, pharmacy, ...normal] = ["prize", "pharmacy", "meeting", "newsletter"].map(
  (name) => `corpora/samples/${name}.eml`,
);
for (const words of [
  ["predict", "--model", "starter", "-", pharmacy, ...normal],
  [
    "train",
    "--model",
    "dist/scratch.json",
    "--spam",
    "-",
    "--spam",
    pharmacy,
    ...normal.flatMap((path) => ["--normal", path]),
  ],
])
  execFileSync(process.execPath, ["scripts/cache-bytecode.mjs", ...words], {
    input: readFileSync(prize),
    stdio: "pipe",
  });
rmSync("dist/scratch.json");
