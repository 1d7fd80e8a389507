import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../../src/package-files";

/** Every command runs in this scratch folder. */
export const HOME = mkdtempSync(join(tmpdir(), "spamml-bench-"));
process.on("exit", () => rmSync(HOME, { recursive: true, force: true }));

// Extra certificates would more than double Node's own start, and so hide ours.
delete process.env.NODE_EXTRA_CA_CERTS;

export const NODE = `'${process.execPath}'`;
export const SPAMML = `${NODE} '${packageFile("bin", "spamml.js")}'`;

export interface Cost {
  seconds: number;
  mebibytes: number;
}

export function sh(command: string): string {
  const { status, stdout, stderr } = spawnSync("sh", ["-c", command], {
    cwd: HOME,
    encoding: "utf8",
    maxBuffer: 2 ** 29,
  });
  if (status !== 0) throw new Error(`${command} exited with ${status}: ${stderr.slice(-400)}`);
  return stdout;
}

/** False, after saying how to get it, if a program is missing. */
export function has(program: string, debianPackage = program): boolean {
  if (spawnSync("sh", ["-c", `command -v ${program}`]).status === 0) return true;
  console.log(`${program} is missing, so it is left out. On Debian: apt install ${debianPackage}\n`);
  return false;
}

export function seconds(command: string): number {
  const start = performance.now();
  sh(`{ ${command}; } >/dev/null`);
  return (performance.now() - start) / 1000;
}

export function cost(command: string): Cost {
  const time = seconds(`/usr/bin/time -f %M -o peak sh -c '${command.replaceAll("'", "'\\''")}'`);
  return { seconds: time, mebibytes: Number(readFileSync(join(HOME, "peak"), "utf8")) / 1024 };
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median time of each command. They take turns, so that a noisy minute hurts them all. */
export function inTurns(commands: string[], rounds: number): number[] {
  const times = Array.from({ length: rounds }, () => commands.map(seconds));
  return commands.map((_, at) => median(times.map((round) => round[at])));
}

export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string => `| ${cells.join(" | ")} |`;
  console.log([`## ${title}`, "", line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line), ""].join("\n"));
}
