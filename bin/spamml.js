#!/usr/bin/env node
const { existsSync, readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const DIST = `${__dirname}/../dist`;

/** @type {Map<string, { script: Script, exports: unknown }>} */
const loaded = new Map();

/**
 * Like `require` for a file of dist, but with the bytecode that the build left beside it: compiling would take longer
 * than classifying a mail does. Another version of Node ignores the bytecode, and compiles as usual.
 * @param {string} name
 * @returns {unknown}
 */
function load(name) {
  if (!name.startsWith("./")) return require(name);
  if (!loaded.has(name)) {
    const filename = `${DIST}/${name}`;
    const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
    const source = `(function (module, exports, require, __dirname) {${readFileSync(filename, "utf8")}\n})`;
    const script = new Script(source, { filename, cachedData });
    const own = { exports: {} };
    script.runInThisContext()(own, own.exports, load, DIST);
    loaded.set(name, { script, exports: own.exports });
  }
  return loaded.get(name)?.exports;
}

module.exports = loaded;

if (!existsSync(`${DIST}/cli.js`)) {
  console.error("spamml: it has not been built yet; run npm install in its folder");
  // A mail server keeps the mail on 75, and bounces it on anything else.
  process.exitCode = process.argv[2] === "filter" ? 75 : 70;
} else {
  const cli = /** @type {typeof import("../src/cli/main")} */ (load("./cli.js"));
  cli.main();
}
