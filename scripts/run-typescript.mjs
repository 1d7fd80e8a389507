// Runs a TypeScript script of this folder. It is bundled into dist first, where the package's files are found from.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";

/** @param {string} script @param {string[]} words @returns {number} */
export function runTypeScript(script, words = []) {
  const outfile = `dist/script-${process.pid}.js`;
  buildSync({ entryPoints: [script], outfile, bundle: true, platform: "node", logLevel: "warning" });
  const { status } = spawnSync(process.execPath, [outfile, ...words], { stdio: "inherit" });
  rmSync(outfile);
  return status ?? 1;
}

if (import.meta.url === pathToFileURL(process.argv[1]).href)
  process.exitCode = runTypeScript(process.argv[2], process.argv.slice(3));
