#!/usr/bin/env node
const { existsSync, readSync, writeSync } = require("node:fs");

/** Copies the mail with no help from dist. @returns {void} */
function passOn() {
  const buffer = Buffer.alloc(65_536);
  for (let [at, size] = [0, 0]; ; ) {
    try {
      if (at === size) [at, size] = [0, readSync(0, buffer)];
      if (size === 0) return;
      at += writeSync(1, buffer, at, size - at);
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EAGAIN") return;
    }
  }
}

try {
  /** @type {typeof import("../src/cli/main")} */ (require("./load.js").load("./cli.js")).main();
} catch {
  const cause = existsSync(`${__dirname}/../dist/cli.js`) ? "its files are damaged" : "it has not been built yet";
  console.error(`spamml: ${cause}; install it again, or run npm run build in its folder`);
  // A mail server keeps the mail on 75, and bounces it on anything else.
  const isFilter = process.argv.includes("filter", 2);
  if (isFilter) passOn();
  process.exitCode = isFilter ? 75 : 70;
}
