import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { packageFile } from "../../src/package-files";
import { type Mail, save, saveByClass } from "./corpus";
import { HOME, has, median, printTable, seconds, sh } from "./shell";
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

function callRatio(port: number, sample: Mail[]): string {
  save("sample", sample);
  // Twenty calls a turn, so that starting the shell counts for little.
  const calls = (command: string, at: number): number =>
    seconds(`for i in $(seq 20); do ${command} < sample/${`${at}`.padStart(7, "0")}; done; true`) / 20;
  const turns = sample.map((_, at) =>
    [`spamc -c -d 127.0.0.1 -p ${port}`, "bogofilter -C -d words"].map((command) => calls(command, at)),
  );
  const [ours, theirs] = [0, 1].map((at) => 1000 * median(turns.map((turn) => turn[at])));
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
        ["median `spamc` call / bogofilter call", callRatio(port, mails.slice(0, 151))],
        ["the same, on spam alone", callRatio(port, mails.filter(({ isSpam }) => isSpam).slice(0, 51))],
      );
    }
    printTable("spamd", ["work", "measured"], rows);
  } finally {
    server.kill();
  }
}
