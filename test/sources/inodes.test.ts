import { expect, test, vi } from "vitest";
import { DISK, fileIdentity } from "../../src/sources/folder";
import { workspace } from "../helpers";

// As on NTFS, whose numbers differ only in bits that a Number drops.
vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  const statSync = (path, options) => {
    const ino = 2n ** 60n + BigInt(path.endsWith("one") ? 1 : 2);
    return Object.assign(fs.statSync(path, options), { ino: options?.bigint ? ino : Number(ino) });
  };
  return { ...fs, statSync };
});

test("files whose numbers are too large for a Number are told apart", () => {
  const { path } = workspace({ one: "", two: "" });
  expect(fileIdentity(DISK.stat(path("one")))).not.toBe(fileIdentity(DISK.stat(path("two"))));
});
