import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { packageFile } from "../../src/package-files";
import { type Mail, save, saveByClass } from "./corpus";
import { HOME, has, median, printTable, sh } from "./shell";
import { bogofilter, spamml } from "./tools";

const CLIENTS = 8;
const REQUESTS = 100_000;
const STAGES = 5;

async function check(port: number, { bytes }: Mail): Promise<void> {
  const socket = connect(port, "127.0.0.1");
  socket.write(`CHECK SPAMC/1.5\r\nContent-length: ${bytes.length}\r\n\r\n`);
  const answer = (await socket.end(bytes).toArray()).join("");
  if (!answer.includes("Spam: ")) throw new Error(`the server answered ${answer}`);
}

/** Each mail goes `repeats` times to spamc, and then as often to bogofilter. The shell does the timing, as Node is slow to fork. */
function callRatio(port: number, sample: Mail[], repeats: number): string {
  save("sample", sample);
  const timed = [`spamc -c -d 127.0.0.1 -p ${port}`, "bogofilter -C -d words"].map(
    (command) =>
      `for ((i = 0; i < ${repeats}; i++)); do ${command} < $mail > /dev/null; done; times+=" $EPOCHREALTIME"`,
  );
  const script = `for mail in sample/*; do times=$EPOCHREALTIME; ${timed.join("; ")}; echo $times; done`;
  const turns = sh(`LC_ALL=C bash -c '${script}'`)
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  const [ours, theirs] = [0, 1].map((at) => (1000 * median(turns.map((turn) => turn[at + 1] - turn[at]))) / repeats);
  return `${(ours / theirs).toFixed(2)} (${ours.toFixed(1)} ms / ${theirs.toFixed(1)} ms)`;
}

export async function spamd(mails: Mail[]): Promise<void> {
  saveByClass(mails);
  sh(spamml().train);
  const server = spawn(
    process.execPath,
    [packageFile("bin", "spamml.js"), "serve", "--spamd", "0", "-m", "model.json"],
    { cwd: HOME },
  );
  try {
    const port = Number(/:(\d+)/.exec(String(await once(server.stderr, "data")))?.[1]);
    const memory: string[] = [];
    const start = performance.now();
    for (let stage = 1, sent = 0; stage <= STAGES; stage++) {
      const client = async (): Promise<void> => {
        while (sent < (REQUESTS * stage) / STAGES) await check(port, mails[sent++ % mails.length]);
      };
      await Promise.all(Array.from({ length: CLIENTS }, client));
      memory.push((Number(sh(`ps -o rss= -p ${server.pid}`)) / 1024).toFixed(0));
    }
    const rows = [
      [`mails a second, ${CLIENTS} clients`, ((1000 * REQUESTS) / (performance.now() - start)).toFixed(0)],
      ["MiB after each 20,000 requests", memory.join(", ")],
    ];
    if (has("spamc") && has("bogofilter")) {
      sh(bogofilter(0.5).train);
      rows.push(
        ["median `spamc` call / bogofilter call, each mail once", callRatio(port, mails, 1)],
        ["the same, each mail twenty times running", callRatio(port, mails.slice(0, 151), 20)],
      );
    }
    printTable("spamd", ["work", "measured"], rows);
  } finally {
    server.kill();
  }
}
