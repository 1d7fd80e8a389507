import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { bundleAll } from "./bundle.mjs";
import { runTypeScript } from "./run-typescript.mjs";

console.error("Building spamml and its corpus…");

await bundleAll();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "scripts/tsconfig.types.json"], {
  stdio: "inherit",
});
if (runTypeScript("scripts/corpora.ts") !== 0) process.exit(1);

writeFileSync("dist/spamml.1", execFileSync(process.execPath, ["bin/spamml.js", "man"]));

/** @param {string[]} flags @param {string[]} words @returns {void} */
function cacheBytecode(flags, words) {
  const input = readFileSync("corpora/samples/prize.eml");
  execFileSync(process.execPath, [...flags, "scripts/cache-bytecode.mjs", ...words], { input, stdio: "pipe" });
}

const [pharmacy, meeting, newsletter] = ["pharmacy", "meeting", "newsletter"].map(
  (name) => `corpora/samples/${name}.eml`,
);
const predict = ["predict", "--model", "starter", "-", pharmacy, meeting, newsletter];
cacheBytecode([], predict);
const { ENGINE_FLAGS } = createRequire(import.meta.url)(resolve("dist/relaunch.js"));
if (ENGINE_FLAGS.length > 0) {
  cacheBytecode(ENGINE_FLAGS, predict);
  cacheBytecode(ENGINE_FLAGS, [
    "train",
    "--spam",
    "-",
    "--spam",
    pharmacy,
    "--normal",
    meeting,
    "--normal",
    newsletter,
    "-m",
    "dist/scratch.json",
  ]);
  rmSync("dist/scratch.json");
}
