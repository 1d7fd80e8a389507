import type { SingleBar } from "cli-progress";
import type { Progress } from "../train/read";
import { isTerminal, onNotice } from "./output";

let current: { stage: string; bar: SingleBar } | undefined;

export function endProgress(): void {
  current?.bar.stop();
  current = undefined;
}

const show: Progress = (stage, done, total) => {
  if (current?.stage !== stage) {
    endProgress();
    const { SingleBar, Presets }: typeof import("cli-progress") = require("cli-progress");
    const format = total > 0 ? `${stage} {bar} {percentage}%` : `${stage} … {value}`;
    current = {
      stage,
      bar: new SingleBar({ format, clearOnComplete: true, linewrap: true, barsize: 30 }, Presets.shades_classic),
    };
    current.bar.start(Math.max(1, total), done);
  }
  current.bar.setTotal(Math.max(1, total));
  current.bar.update(done);
};

/** Progress bars on standard error, if that is a terminal. */
export function terminalProgress(): Progress | undefined {
  onNotice(endProgress);
  return isTerminal(2) && process.env.TERM !== "dumb" ? show : undefined;
}
