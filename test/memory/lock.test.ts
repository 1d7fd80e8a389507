import { spawnSync } from "node:child_process";
import { chmodSync, chownSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { ROOT, workspace } from "../helpers";

const isRoot = process.getuid?.() === 0;
if (!isRoot && process.env.SPAMML_NO_SKIPS)
  throw new Error("only root can act as two users, and no test may be skipped");

test.skipIf(!isRoot)("a server takes over the lock of another user's dead process", () => {
  const space = workspace();
  buildSync({
    entryPoints: [join(ROOT, "src/memory/lock.ts")],
    bundle: true,
    platform: "node",
    outfile: space.path("lock.js"),
  });
  chownSync(space.home, 4001, 4001);
  chmodSync(space.path("lock.js"), 0o644);
  const holdLock = (first, job) => {
    const script = `${first}; require("./lock.js").withLock("model", () => ${job}, { patienceMs: 3000 })`;
    return spawnSync(process.execPath, ["-e", script], { cwd: space.home, encoding: "utf8" });
  };
  holdLock("process.umask(0o077)", 'process.kill(process.pid, "SIGKILL")');
  expect(readdirSync(space.path("model.lock"))).toHaveLength(1);
  expect(holdLock("process.setgid(4001); process.setuid(4001)", 'console.log("taken")').stdout).toBe("taken\n");
});
